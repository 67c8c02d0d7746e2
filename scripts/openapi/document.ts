// /openapi.json: the HTTP routes, and the schemas of every method and event of the protocol.
import { readFileSync } from "node:fs";
import type { GenericSchema } from "valibot";
import { type Method, requestSchemas, snapshotOptions, viewerOptions } from "../../protocol/messages/requests.ts";
import { eventShapes, resultShapes } from "../../protocol/messages/results.ts";
import { ROUTES, type Route } from "../../protocol/messages/routes.ts";
import { namedSchemas, reference, type Schema, schemaOfRequest, schemaOfShape } from "./schemas.ts";

const TEXT = { type: "string" };
const PATH_PARTS: Record<string, string> = {
  id: "A device's id. A JSON route also takes its path, with each / as %2F.",
  name: "A profile's name.",
};
const PROFILE_FILE = {
  type: "object",
  properties: { version: { type: "integer" }, camera: TEXT, name: TEXT, settings: reference("Settings") },
  required: ["settings"],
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

function bodyOf({ method }: Route): object | undefined {
  if (method === "apply") return { required: true, content: json(reference("Settings")) };
  if (method !== "saveProfile") return undefined;
  const file = { anyOf: [reference("Settings"), reference("ProfileFile")] };
  return { content: { ...json(file), "text/plain": { schema: TEXT } } };
}

function operationOf(route: Route): object {
  const { path, method, summary, options = [] } = route;
  const isWhole = path.endsWith("{id}");
  const own = method === "exportProfile" ? reference("ProfileFile") : schemaOfShape(resultShapes[method]);
  return {
    operationId: isWhole ? "device" : method,
    summary,
    parameters: parametersOf(path, requestSchemas[method], options),
    requestBody: bodyOf(route),
    responses: {
      200: { description: "The result.", content: json(isWhole ? { allOf: [reference("DeviceInfo"), own] } : own) },
      default: { description: "The error's code, its cause and its cure.", content: json(reference("Failure")) },
    },
  };
}

function picturePath(file: string, summary: string, type: string, options: GenericSchema): [string, object] {
  const path = `/devices/{id}/${file}`;
  const responses = {
    200: { description: summary, content: { [type]: {} } },
    default: { description: "The error's code and message.", content: { "text/plain": { schema: TEXT } } },
  };
  return [
    path,
    { get: { operationId: file.split(".")[0], summary, parameters: parametersOf(path, options), responses } },
  ];
}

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
    picturePath("snapshot.jpg", "One picture", "image/jpeg", snapshotOptions),
    picturePath("stream.mjpg", "Live pictures", "multipart/x-mixed-replace", viewerOptions),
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
