// /openapi.json: the HTTP routes, and the schemas of every method and event of the protocol.
import { readFileSync } from "node:fs";
import type { GenericSchema } from "valibot";
import { FRAME_HEADERS } from "../../protocol/messages/frame-headers.ts";
import {
  frameOptions,
  type Method,
  requestSchemas,
  snapshotOptions,
  viewerOptions,
} from "../../protocol/messages/requests.ts";
import { eventShapes, resultShapes } from "../../protocol/messages/results.ts";
import { ROUTES, type Route } from "../../protocol/messages/routes.ts";
import { lease } from "../../protocol/model/device.ts";
import { nullable, object, string } from "../../protocol/model/shapes.ts";
import { capitalized, namedSchemas, reference, type Schema, schemaOfRequest, schemaOfShape } from "./schemas.ts";

const TEXT = { type: "string" };
const PATH_PARTS: Record<string, string> = {
  id: "A device's id. Its label works too, and so does its path, with each / as %2F.",
  name: "A profile's name.",
};
const PROFILE_FILE = {
  type: "object",
  properties: { version: { type: "integer" }, camera: TEXT, name: TEXT, settings: reference("Settings") },
  required: ["settings"],
};

const PARTS = {
  label: object({ label: nullable(string) }),
  lease: nullable(lease),
  defaultProfile: object({ name: nullable(string) }),
};

const json = (schema: Schema) => ({ "application/json": { schema } });

function parametersOf(path: string, request: GenericSchema, options?: string[]): object[] {
  const all = Object.entries((schemaOfRequest(request).properties ?? {}) as Record<string, Schema>);
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name = ""]) => name);
  return [
    ...inPath.map((name) => ({ name, in: "path", required: true, description: PATH_PARTS[name], schema: TEXT })),
    ...all.flatMap(([name, schema]) => (!options || options.includes(name) ? { name, in: "query", schema } : [])),
  ];
}

function bodyOf({ method, fields }: Route): object | undefined {
  if (fields) {
    const all = schemaOfRequest(requestSchemas[method]) as { properties: Record<string, Schema>; required: string[] };
    const properties = Object.fromEntries(fields.map((name) => [name, all.properties[name]]));
    const required = method === "measure" ? [] : fields.filter((name) => all.required.includes(name));
    const schema = { type: "object", properties, required, additionalProperties: false };
    return { required: required.length > 0, content: json(schema) };
  }
  if (method === "apply") return { required: true, content: json(reference("Settings")) };
  if (method !== "saveProfile") return undefined;
  const file = { anyOf: [reference("Settings"), reference("ProfileFile")] };
  return { content: { ...json(file), "text/plain": { schema: TEXT } } };
}

function operationOf(route: Route): object {
  const { path, method, summary, part, options = [] } = route;
  const isWhole = path.endsWith("{id}");
  const shape = part ? PARTS[part] : resultShapes[method];
  const own = method === "exportProfile" ? reference("ProfileFile") : schemaOfShape(shape);
  return {
    operationId: route.operationId ?? (part ? `get${capitalized(part)}` : isWhole ? "device" : method),
    summary,
    parameters: parametersOf(path, requestSchemas[method], options),
    requestBody: bodyOf(route),
    responses: {
      200: { description: "The result.", content: json(isWhole ? { allOf: [reference("DeviceInfo"), own] } : own) },
      default: { description: "The error's code, its cause and its cure.", content: json(reference("Failure")) },
    },
  };
}

/** A route whose answer is not JSON. Those with a file's name send their errors as text too. */
function mediaPath(
  file: string,
  summary: string,
  type: string,
  options?: GenericSchema,
  headers?: object,
): [string, object] {
  const path = `/devices/{id}/${file}`;
  const failure = file.includes(".") ? { "text/plain": { schema: TEXT } } : json(reference("Failure"));
  const responses = {
    200: { description: summary, headers, content: { [type]: {} } },
    default: { description: "The error's code and message.", content: failure },
  };
  const parameters = parametersOf(path, options ?? requestSchemas.ping);
  return [path, { get: { operationId: file.split(".")[0], summary, parameters, responses } }];
}

const frameHeaders = Object.fromEntries(
  Object.entries(FRAME_HEADERS).map(([name, { description, type }]) => [name, { description, schema: { type } }]),
);

function messageSchemas(): Record<string, Schema> {
  const methods = (Object.keys(requestSchemas) as Method[]).flatMap((method) => [
    [`Method.${method}.params`, schemaOfRequest(requestSchemas[method])],
    [`Method.${method}.result`, schemaOfShape(resultShapes[method])],
  ]);
  const events = Object.entries(eventShapes).map(([name, shape]) => [`Event.${name}`, schemaOfShape(shape)]);
  return Object.fromEntries([...methods, ...events]);
}

export function openApi(): object {
  const { name, version, description, license } = JSON.parse(readFileSync("package.json", "utf8"));
  const paths: Record<string, object> = {};
  for (const route of ROUTES)
    paths[route.path] = { ...paths[route.path], [route.verb.toLowerCase()]: operationOf(route) };
  const pictures = [
    mediaPath("snapshot.jpg", "One picture", "image/jpeg", snapshotOptions),
    mediaPath("stream.mjpg", "Live pictures", "multipart/x-mixed-replace", viewerOptions),
    mediaPath("frame", "One frame, as the driver gave it", "application/octet-stream", frameOptions, frameHeaders),
    mediaPath("events", "The event state, then each change; see Event.state and Event.change", "text/event-stream"),
  ];
  const failure = { type: "object", properties: { error: reference("Problem") }, required: ["error"] };
  return {
    openapi: "3.1.0",
    info: { title: name, version, description, license: { name: license, identifier: license } },
    // Relative, since the agent may be mounted under any path.
    servers: [{ url: "." }],
    security: [{ bearer: [] }, { query: [] }],
    paths: { ...paths, ...Object.fromEntries(pictures) },
    components: {
      securitySchemes: {
        bearer: { type: "http", scheme: "bearer" },
        query: { type: "apiKey", in: "query", name: "token" },
      },
      schemas: { ...namedSchemas(), ProfileFile: PROFILE_FILE, Failure: failure, ...messageSchemas() },
    },
  };
}
