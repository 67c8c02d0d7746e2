import { invalid, V4l2Error } from "../../protocol/errors.ts";
import type { Result } from "../../protocol/messages/results.ts";
import { MEASURE_SECONDS, type Route } from "../../protocol/messages/routes.ts";
import { plainJson } from "../../protocol/text/json.ts";
import { readJson } from "../profiles/read-json.ts";
import { call } from "../session/call.ts";
import { Client } from "../session/client.ts";
import { addressOf } from "./http-connection.ts";
import { addBody, addQuery, type Given } from "./json-params.ts";
import { answerIfHead } from "./pictures.ts";
import { JSON_TYPE, leaseHolderOf, type RouteContext, sendText } from "./route.ts";

const FORM_TYPE = /^\s*(application\/x-www-form-urlencoded|multipart\/form-data|text\/plain)/i;

/** The client that stands for one request. The caller must make it leave. */
export function clientFor(context: RouteContext, send: Client["send"] = () => {}): Client {
  const { services, identity, request, response } = context;
  const address = addressOf(request.socket);
  const origin = { address, leaseHolder: leaseHolderOf(identity), party: `HTTP from ${address}` };
  const client = new Client(services, identity, origin, send);
  response.once("close", () => client.caller.leave());
  return client;
}

/**
 * A form can send a POST. Some browsers leave out its Origin header, but never its content type. curl and urllib send
 * that type too, and differ by showing a token. A proxy may add a token to any request, so a browser's does not count.
 */
function refuseForm({ request: { method, headers }, query, services }: RouteContext): void {
  if (method !== "POST" || !FORM_TYPE.test(headers["content-type"] ?? "")) return;
  const showsToken = /^Bearer /i.test(headers.authorization ?? "") || services.access.knows([query.get("token")]);
  if (showsToken && !/^(Mozilla|Opera)\//.test(headers["user-agent"] ?? "")) return;
  throw new V4l2Error("FORBIDDEN", "This could be another site's form. Send it as application/json.");
}

async function readCall(client: Client, route: Route, context: RouteContext) {
  const { name } = context.params;
  const params: Given = name === undefined ? {} : { name };
  let { method } = route;
  addQuery(params, route, context.query);
  if (route.verb !== "GET" && method !== "measure" && !params.dryRun) client.requireControl();
  const body = route.verb === "GET" ? new Uint8Array() : await context.body;
  if (method === "apply" && body.length === 0) throw invalid('The body must be settings, such as {"fps": 30}.');
  if (method === "apply") params.settings = readJson(body);
  else if (method === "saveProfile" && body.length) {
    method = "importProfile";
    Object.assign(params, { data: body, replace: true });
  } else addBody(params, route, body);
  if (method === "measure") params.seconds ??= MEASURE_SECONDS;
  if (method === "setDefaultProfile" && route.verb === "DELETE") params.name = null;
  if (method === "rename" && route.verb === "DELETE") params.label = null;
  return { method, params, size: body.length };
}

async function resultOf(client: Client, route: Route, context: RouteContext): Promise<unknown> {
  const { method, params, size } = await readCall(client, route, context);
  const { id } = context.params;
  if (id === undefined) return call(client, method, params, size);
  const { handle, device } = (await call(client, "open", { device: id }, 0)) as Result<"open">;
  const { lease } = client.handle({ handle }).device;
  if (route.part === "lease") return lease.current;
  if (route.part === "label") return { label: device.label ?? null };
  // A script must not take it for success that someone else's lease has stayed.
  if (method === "release" && !params.force) lease.check(client.leaseHolder);
  if (method === "measure") {
    if (answerIfHead(context.response, JSON_TYPE)) return undefined;
    // A write that has started is finished even if its client leaves, but a measurement is ended.
    context.response.once("close", () => client.leave());
  }
  const result = await call(client, method, { ...params, handle }, size);
  if (route.part === "defaultProfile")
    return { name: (result as Result<"profiles">).find(({ isDefault }) => isDefault)?.name ?? null };
  return route.path.endsWith("{id}") ? { ...device, ...(result as object) } : result;
}

/** Runs one request as a short session, and answers with its result as JSON. */
export async function serveMethod(route: Route, context: RouteContext): Promise<void> {
  refuseForm(context);
  const client = clientFor(context);
  const result = await resultOf(client, route, context).finally(() => client.leave());
  if (context.response.headersSent) return;
  const text = route.method === "exportProfile" ? String(result) : `${JSON.stringify(result, plainJson)}\n`;
  sendText(context.response, 200, text, JSON_TYPE);
}
