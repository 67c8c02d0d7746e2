import { createHash } from "node:crypto";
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

interface Asset {
  body: Buffer;
  etag: string;
}

async function readAsset(file: string): Promise<Asset> {
  const body = await readFile(new URL(`../../page/${file}`, import.meta.url));
  return { body, etag: `"${createHash("sha256").update(body).digest("base64url").slice(0, 22)}"` };
}

/** Each file is read once, so that all unread answers share one copy. */
const assets = new Map<string, Promise<Asset>>();

function assetOf(file: string): Promise<Asset> {
  const asset = assets.get(file) ?? readAsset(file);
  assets.set(file, asset);
  asset.catch(() => assets.delete(file));
  return asset;
}

/** Reads Accept-Encoding, in which a weight of 0 refuses a coding and "*" stands for those that are not named. */
function prefersGzip(header = ""): boolean {
  const weights = new Map<string, number>();
  for (const entry of header.toLowerCase().split(",")) {
    const [coding = "", weight = "q=1"] = entry.split(";").map((part) => part.trim());
    weights.set(coding, Number(weight.replace("q=", "")));
  }
  const weight = weights.get("gzip") ?? weights.get("x-gzip") ?? weights.get("*") ?? 0;
  return weight > 0 && weight >= (weights.get("identity") ?? 0);
}

/** Reads If-None-Match. A proxy may have marked the tag as weak. */
const isCached = (etag: string, header = "") =>
  header.split(",").some((tag) => ["*", etag, `W/${etag}`].includes(tag.trim()));

/** Serves a file that the build has put in dist/page. These files hold no secret, so they need no token. */
export async function serveAsset(file: string, response: ServerResponse, frameAncestors: string[]): Promise<void> {
  const gzip = prefersGzip(response.req.headers["accept-encoding"]);
  const { body, etag } = await assetOf(gzip ? `${file}.gz` : file);
  // A 304 has these too, since the policy can change while the file stays the same.
  const headers = {
    etag,
    "content-security-policy": contentSecurityPolicy(file, frameAncestors),
    "cache-control": "no-cache",
    "referrer-policy": "no-referrer",
    vary: "accept-encoding, origin",
  };
  if (isCached(etag, response.req.headers["if-none-match"])) return void response.writeHead(304, headers).end();
  response.writeHead(200, {
    ...headers,
    "content-type": TYPES[extname(file)],
    "content-length": body.length,
    ...(gzip && { "content-encoding": "gzip" }),
  });
  response.end(body);
}
