// JSON schemas from the protocol's own declarations: shapes for what an agent sends, valibot for what it takes.
import { toJsonSchema } from "@valibot/to-json-schema";
import type { GenericSchema } from "valibot";
import { settingsSchema } from "../../protocol/messages/requests.ts";
import * as basics from "../../protocol/model/basics.ts";
import * as control from "../../protocol/model/control.ts";
import * as device from "../../protocol/model/device.ts";
import * as media from "../../protocol/model/media.ts";
import * as modes from "../../protocol/model/modes.ts";
import * as pictures from "../../protocol/model/pictures.ts";
import * as selections from "../../protocol/model/selections.ts";
import * as settings from "../../protocol/model/settings.ts";
import * as shapes from "../../protocol/model/shapes.ts";
import * as source from "../../protocol/model/source.ts";
import * as state from "../../protocol/model/state.ts";
import { commentOn } from "./comments.ts";

export type Schema = Record<string, unknown>;
type AnyShape = shapes.Shape<unknown>;

export const reference = (name: string): Schema => ({ $ref: `#/components/schemas/${name}` });
export const capitalized = (name: string) => name.replace(/^./, (letter) => letter.toUpperCase());

const LONG: Schema = {
  type: "string",
  pattern: "^-?[0-9]+$",
  description: "An integer beyond 53 bits. In msgpack it is an integer.",
};
const BYTES: Schema = {
  type: "array",
  items: { type: "integer", minimum: 0, maximum: 255 },
  description: "Bytes. In msgpack they are bin.",
};

const PRIMITIVES = new Map<AnyShape, Schema>([
  [shapes.number, { type: "number" }],
  [shapes.string, { type: "string" }],
  [shapes.boolean, { type: "boolean" }],
  [shapes.nothing, { type: "null" }],
  [shapes.bigint, LONG],
  [shapes.bytes, BYTES],
]);

const MODELS = [basics, control, device, media, modes, pictures, selections, settings, source, state];

/** An exported shape has a schema of its own, under the name of its type. */
const NAMES = new Map(
  MODELS.flatMap((model) => Object.entries(model) as [string, AnyShape][])
    .filter(([, shape]) => shapes.definitions.has(shape))
    .map(([name, shape]) => [shape, capitalized(name)]),
);

function withComments(properties: Record<string, Schema>): Record<string, Schema> {
  const names = Object.keys(properties);
  const described = (name: string, schema: Schema) => ({
    ...schema,
    description: commentOn(name, names) ?? schema.description,
  });
  return Object.fromEntries(Object.entries(properties).map(([name, schema]) => [name, described(name, schema)]));
}

function inlineSchema(shape: AnyShape): Schema {
  const definition = shapes.definitions.get(shape);
  if (!definition) throw new Error(`There is no JSON schema for the shape ${shape.name}.`);
  if ("words" in definition) return { enum: definition.words };
  if ("either" in definition) return { anyOf: definition.either.map(schemaOfShape) };
  if ("optional" in definition) return schemaOfShape(definition.optional);
  if ("items" in definition) return { type: "array", items: schemaOfShape(definition.items) };
  if ("values" in definition) return { type: "object", additionalProperties: schemaOfShape(definition.values) };
  const fields = Object.entries(definition.fields);
  return {
    type: "object",
    properties: withComments(Object.fromEntries(fields.map(([name, field]) => [name, schemaOfShape(field)]))),
    required: fields.filter(([, field]) => !field(undefined)).map(([name]) => name),
  };
}

export function schemaOfShape(shape: AnyShape): Schema {
  const name = NAMES.get(shape);
  return PRIMITIVES.get(shape) ?? (name ? reference(name) : inlineSchema(shape));
}

export function schemaOfRequest(request: GenericSchema): Schema {
  const { $schema: _, ...schema } = toJsonSchema(request, {
    target: "draft-2020-12",
    overrideSchema({ valibotSchema: part, jsonSchema }) {
      if (part === settingsSchema && request !== settingsSchema) return reference("Settings");
      if (part.type === "bigint" || part.type === "instance") return part.type === "bigint" ? LONG : BYTES;
      if ("range" in part) {
        const { min, max, isWhole } = part.range as { min: number; max: number; isWhole: boolean };
        return { type: isWhole ? "integer" : "number", minimum: min, maximum: max };
      }
      const properties = jsonSchema.properties as Record<string, Schema> | undefined;
      return properties && { ...jsonSchema, properties: withComments(properties) };
    },
  });
  return schema;
}

export function namedSchemas(): Record<string, Schema> {
  const named = [...NAMES].map(([shape, name]) => [name, inlineSchema(shape)]);
  return { ...Object.fromEntries(named), Settings: schemaOfRequest(settingsSchema) };
}
