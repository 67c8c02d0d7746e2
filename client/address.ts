import { invalid } from "../protocol/errors.ts";

const DEFAULT_PORT = "8740";

/** The socket's address, and any token, from a ws address, the agent's printed link, "host:port", or a path on this site. */
export function parseAddress(address: string | URL): { url: string; token?: string } {
  const text = String(address).trim();
  const isBare = !/^([a-z]+:\/\/|[./])/i.test(text);
  let url: URL | undefined;
  try {
    url = new URL(isBare ? `ws://${text}` : text, globalThis.location?.href);
  } catch {
    // Reported below, without the text, which may hold a token.
  }
  if (!url || !/^(http|ws)s?:$/.test(url.protocol)) {
    throw invalid("That is not an agent's address. Give the link that the agent prints, or ws://HOST:8740.");
  }
  if (isBare && !/^[^/#?]*:\d+([/#?]|$)/.test(text)) url.port = DEFAULT_PORT;
  // A "+" in a pasted token is part of it, not a space.
  const token =
    new URLSearchParams(`${url.hash.slice(1)}&${url.search.slice(1)}`.replaceAll("+", "%2B")).get("token") ?? undefined;
  return { url: `${url.protocol.replace("http", "ws")}//${url.host}${url.pathname}`, token };
}
