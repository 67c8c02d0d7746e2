// A device's state and changes as server-sent events.
import type { Result } from "../../protocol/messages/results.ts";
import { plainJson } from "../../protocol/text/json.ts";
import { decodeMessage } from "../../protocol/wire/msgpack.ts";
import { call } from "../session/call.ts";
import { clientFor } from "./json-api.ts";
import { answerIfHead } from "./pictures.ts";
import type { RouteContext } from "./route.ts";

const HEADERS = {
  "content-type": "text/event-stream",
  // These keep compressing middleware and nginx from holding events back.
  "cache-control": "no-store, no-transform",
  "x-accel-buffering": "no",
};
/** Proxies close a connection that is silent for long: nginx after 60 s, and some after 30 s. */
const KEEP_ALIVE_MS = 10_000;
/** A reader that is this far behind is dropped. When it connects again, it gets the whole state. */
const UNREAD_BYTES = 1 << 20;

/** The watcher gives all its listeners the same message, so its text is made once. */
const texts = new WeakMap<Uint8Array, Buffer>();

function eventText(message: Uint8Array): Buffer {
  let text = texts.get(message);
  if (text) return text;
  const { event, data } = decodeMessage(message) as { event: string; data: unknown };
  text = Buffer.from(`event: ${event}\ndata: ${JSON.stringify(data, plainJson)}\n\n`);
  texts.set(message, text);
  return text;
}

export async function serveEvents(context: RouteContext): Promise<void> {
  const { response, connection, params } = context;
  function write(text: Buffer | string): void {
    if (response.destroyed || response.writableEnded) return;
    if (response.writableLength > UNREAD_BYTES) return void connection.drop("it does not read its events");
    if (!response.headersSent) response.writeHead(200, HEADERS);
    response.write(text);
    connection.noteHeld();
  }
  let isWatching = false;
  const client = clientFor(context, (message) => isWatching && write(eventText(message)));
  // This also runs after an error has been sent.
  response.once("close", () => client.leave());
  const { handle } = (await call(client, "open", { device: params.id }, 0)) as Result<"open">;
  if (answerIfHead(response, HEADERS["content-type"])) return;
  // In another program's server, the connection would outlive the agent.
  const { onShutdown } = client.handle({ handle }).device;
  const end = () => void response.end();
  onShutdown.add(end);
  response.once("close", () => onShutdown.delete(end));
  isWatching = true;
  await call(client, "watch", { handle }, 0);
  if (response.destroyed) return;
  const timer = setInterval(() => write(": keep-alive\n\n"), KEEP_ALIVE_MS).unref();
  response.once("close", () => clearInterval(timer));
}
