import type { IncomingMessage } from "node:http";
import { invalid, quote, V4l2Error } from "../../protocol/errors.ts";
import type { Result } from "../../protocol/messages/results.ts";
import type { Route } from "../../protocol/messages/routes.ts";
import { plainJson } from "../../protocol/text/json.ts";
import { snakeName, suggestion } from "../../protocol/text/names.ts";
import { readJson } from "../profiles/read-json.ts";
import { call } from "../session/call.ts";
import type { Client } from "../session/client.ts";

interface JsonRequest {
  request: IncomingMessage;
  params: { id?: string; name?: string };
  query: URLSearchParams;
  body: Promise<Uint8Array>;
}

function parseBoolean(name: string, text: string): boolean {
  if (/^(|1|true|yes|on)$/i.test(text)) return true;
  if (/^(0|false|no|off)$/i.test(text)) return false;
  throw invalid(`${name} takes true or false, not ${quote(text)}.`);
}

/** A read ignores unknown parameters, which pages add to avoid caches. In a write, one may be a misspelt dryRun. */
function optionsOf({ verb, options = [] }: Route, query: URLSearchParams): Record<string, unknown> {
  const given: Record<string, unknown> = {};
  for (const [typed, text] of query) {
    const name = options.find((option) => option.toLowerCase() === snakeName(typed).replaceAll("_", ""));
    if (!name && (verb === "GET" || typed === "token")) continue;
    if (!name) throw invalid(`This route has no option ${quote(typed)}.${suggestion(typed, options)}`);
    const value = name === "queue" ? text : parseBoolean(name, text);
    if (name in given && given[name] !== value) throw new V4l2Error("AMBIGUOUS", `${name} is given twice. Keep one.`);
    given[name] = value;
  }
  return given;
}

/** A form can send a POST. Some browsers leave out its Origin header, but never its content type. */
function refuseForm({ method, headers }: IncomingMessage): void {
  const type = /^\s*(application\/x-www-form-urlencoded|multipart\/form-data|text\/plain)/i;
  if (method !== "POST" || !type.test(headers["content-type"] ?? "")) return;
  throw new V4l2Error("FORBIDDEN", "This could be another site's form. Send it with no body, or as application/json.");
}

/** Runs one request as a short session, and returns the JSON text of its result. */
export async function callMethod(client: Client, route: Route, input: JsonRequest): Promise<string> {
  refuseForm(input.request);
  const { id, ...named } = input.params;
  const params: Record<string, unknown> = { ...optionsOf(route, input.query), ...named };
  if (route.verb !== "GET" && !params.dryRun) client.requireControl();
  const body = route.verb === "GET" ? new Uint8Array() : await input.body;
  let { method } = route;
  if (method === "apply" && body.length === 0) throw invalid('The body must be settings, such as {"fps": 30}.');
  if (method === "apply") params.settings = readJson(body);
  else if (method === "saveProfile" && body.length) {
    method = "importProfile";
    Object.assign(params, { data: body, replace: true });
  } else if (!/^\s*(\{\s*\}\s*)?$/.test(Buffer.from(body).toString("latin1")))
    throw invalid("This route takes no body. Give its options in the query.");
  try {
    const opened = id === undefined ? undefined : ((await call(client, "open", { device: id }, 0)) as Result<"open">);
    const result = await call(client, method, opened ? { ...params, handle: opened.handle } : params, body.length);
    if (method === "exportProfile") return String(result);
    const answer = route.path.endsWith("{id}") ? { ...opened?.device, ...(result as object) } : result;
    return `${JSON.stringify(answer, plainJson)}\n`;
  } finally {
    client.leave();
  }
}
