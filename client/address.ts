import { invalid } from "../protocol/errors.ts";
import { DEFAULT_PORT, TOKEN_FOLLOWS } from "../protocol/limits.ts";
import { decodeLogin } from "../protocol/text/login.ts";

export interface Address {
  /** It holds no secret, so messages may show it. */
  url: string;
  token?: string;
  /** For a proxy in front of the agent. */
  login?: { user: string; password: string };
}

/** The address to dial. It says that a token will follow, which passes an embedder's login that would answer 401. */
export const socketUrl = ({ url, token }: Address): string => (token ? `${url}?${TOKEN_FOLLOWS}` : url);

/**
 * The socket's address, and any token and login, from a ws address, the agent's printed link, "host:port", or a path on
 * this site.
 */
export function parseAddress(address: string | URL): Address {
  const text = String(address).trim();
  const isBare = !/^([a-z]+:\/\/|[./])/i.test(text);
  let url: URL | undefined;
  try {
    url = new URL(isBare ? `ws://${text}` : text, globalThis.location?.href);
  } catch {
    // Reported below, without the text, which may hold a token.
  }
  if (!url || !/^(http|ws)s?:$/.test(url.protocol)) {
    const escapes = text.includes("@") ? " In a password, write / as %2F, ? as %3F and # as %23." : "";
    throw invalid(`That is not an agent's address. Give the link that the agent prints, or ws://HOST:8740.${escapes}`);
  }
  if (isBare && !/^[^/#?]*:\d+([/#?]|$)/.test(text)) url.port = String(DEFAULT_PORT);
  // A "+" in a pasted token is part of it, not a space.
  const token =
    new URLSearchParams(`${url.hash.slice(1)}&${url.search.slice(1)}`.replaceAll("+", "%2B")).get("token") ?? undefined;
  const hasLogin = url.username || url.password;
  const login = { user: decodeLogin(url.username), password: decodeLogin(url.password) };
  return {
    url: `${url.protocol.replace("http", "ws")}//${url.host}${url.pathname}`,
    token,
    ...(hasLogin && { login }),
  };
}
