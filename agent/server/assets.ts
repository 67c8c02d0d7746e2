import { readFile } from "node:fs/promises";
import type { ServerResponse } from "node:http";
import { extname } from "node:path";

const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".json": "application/json; charset=utf-8",
  ".svg": "image/svg+xml",
};

function contentSecurityPolicy(file: string, frameAncestors: string[]): string {
  return [
    "default-src 'none'",
    "script-src 'self' 'wasm-unsafe-eval'",
    "style-src 'self'",
    // The lab page connects to whichever NATS server its user names.
    file === "lab.html" ? "connect-src ws: wss:" : "connect-src 'self'",
    // A user may point the preview at another program's stream.
    "img-src 'self' blob: http: https:",
    "base-uri 'none'",
    "form-action 'none'",
    `frame-ancestors ${["'self'", ...frameAncestors].join(" ")}`,
  ].join("; ");
}

/** Each file is read once, so that all unread answers share one copy. */
const bodies = new Map<string, Promise<Buffer>>();

function bodyOf(file: string): Promise<Buffer> {
  const body = bodies.get(file) ?? readFile(new URL(`../../page/${file}`, import.meta.url));
  bodies.set(file, body);
  body.catch(() => bodies.delete(file));
  return body;
}

/** Serves a file that the build has put in dist/page. These files hold no secret, so they need no token. */
export async function serveAsset(file: string, response: ServerResponse, frameAncestors: string[]): Promise<void> {
  const gzip = /\bgzip\b/.test(response.req.headers["accept-encoding"] ?? "");
  const body = await bodyOf(gzip ? `${file}.gz` : file);
  response.writeHead(200, {
    "content-type": TYPES[extname(file)],
    "content-length": body.length,
    "content-security-policy": contentSecurityPolicy(file, frameAncestors),
    "cache-control": "no-cache",
    "referrer-policy": "no-referrer",
    vary: "accept-encoding, origin",
    ...(gzip && { "content-encoding": "gzip" }),
  });
  response.end(body);
}
