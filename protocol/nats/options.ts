import type { ConnectionOptions } from "@nats-io/nats-core";
import { invalid, V4l2Error } from "../errors.ts";
import type { NatsCredentials } from "./credentials.ts";

/** A server that has gone silent is noticed after three of these. */
const PING_MS = 5000;

/** Options for the NATS library, from one address or several with commas between. */
export function natsOptions(
  address: string,
  credentials: NatsCredentials,
  authenticator?: ConnectionOptions["authenticator"],
): ConnectionOptions & { servers: string[] } {
  const urls = address.split(",").map((text) => {
    const url = URL.canParse(text.trim()) ? new URL(text.trim()) : undefined;
    if (url?.host && /^(nats|tls|wss?):$/.test(url.protocol)) return url;
    // The text stays out of the message, since it may hold a password.
    throw invalid(
      "That is not a NATS address. Give nats://HOST:4222, tls://HOST:4222 or, for browsers, ws://HOST:PORT.",
    );
  });
  const inUrl = (part: "username" | "password") =>
    decodeURIComponent(urls.find((url) => url[part])?.[part] ?? "") || undefined;
  const wantsTls = credentials.tls !== undefined || urls.some(({ protocol }) => protocol === "tls:");
  return {
    servers: urls.map(({ protocol, host, pathname }) => `${protocol}//${host}${pathname}`),
    user: credentials.user ?? inUrl("username"),
    pass: credentials.password ?? inUrl("password"),
    authenticator,
    // Asking for TLS makes a server without it an error, not a silent downgrade.
    ...(wantsTls && { tls: credentials.tls ?? {} }),
    maxReconnectAttempts: -1,
    reconnectTimeWait: 500,
    pingInterval: PING_MS,
    timeout: 10_000,
  };
}

export function natsError(servers: string[], error: unknown): V4l2Error {
  const { name, message } = error as Error;
  if (name === "AuthorizationError")
    return new V4l2Error("UNAUTHORIZED", `The NATS server at ${servers} refused the user or the password.`);
  return new V4l2Error(
    "CONNECTION_FAILED",
    `Cannot connect to the NATS server at ${servers}: ${message || "no answer"}.`,
  );
}
