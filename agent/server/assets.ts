import { readFile } from "node:fs/promises";
import type { IncomingMessage, ServerResponse } from "node:http";

const SCRIPT = "text/javascript; charset=utf-8";

/** The files that the build puts in dist/page, by route. */
const ASSETS = new Map([
  ["/", ["index.html", "text/html; charset=utf-8"]],
  ["/page.css", ["page.css", "text/css; charset=utf-8"]],
  ["/icon.svg", ["icon.svg", "image/svg+xml"]],
  ["/ui.js", ["ui.js", SCRIPT]],
  ["/lab", ["lab.html", "text/html; charset=utf-8"]],
  ["/openapi.json", ["openapi.json", "application/json; charset=utf-8"]],
  ["/lab.js", ["lab.js", SCRIPT]],
]);

function policy(route: string, frameAncestors: string[]): string {
  return [
    "default-src 'none'",
    "script-src 'self' 'wasm-unsafe-eval'",
    "style-src 'self'",
    // The lab page connects to whichever NATS server its user names.
    route === "/lab" ? "connect-src ws: wss:" : "connect-src 'self'",
    // A user may point the preview at another program's stream.
    "img-src 'self' blob: http: https:",
    "base-uri 'none'",
    "form-action 'none'",
    `frame-ancestors ${["'self'", ...frameAncestors].join(" ")}`,
  ].join("; ");
}

/** Read once, so that all answers that wait for their readers hold the same bytes. */
const bodies = new Map<string, Promise<Buffer>>();

function bodyOf(file: string): Promise<Buffer> {
  const body = bodies.get(file) ?? readFile(new URL(`../../page/${file}`, import.meta.url));
  bodies.set(file, body);
  body.catch(() => bodies.delete(file));
  return body;
}

export const isAsset = (route: string): boolean => ASSETS.has(route);

/** The page's files are public: all that is secret comes over the socket. */
export async function serveAsset(
  route: string,
  request: IncomingMessage,
  response: ServerResponse,
  frameAncestors: string[],
): Promise<void> {
  const [name, type] = ASSETS.get(route) ?? [];
  const gzip = /\bgzip\b/.test(request.headers["accept-encoding"] ?? "");
  const body = await bodyOf(`${name}${gzip ? ".gz" : ""}`);
  response.writeHead(200, {
    "content-type": type,
    "content-length": body.length,
    "content-security-policy": policy(route, frameAncestors),
    "cache-control": "no-cache",
    "referrer-policy": "no-referrer",
    vary: "accept-encoding, origin",
    ...(gzip && { "content-encoding": "gzip" }),
  });
  response.end(body);
}
