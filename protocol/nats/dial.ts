import type { NatsConnection } from "@nats-io/nats-core";
import { V4l2Error } from "../errors.ts";
import { reasonOf, type TlsFault, tlsFault } from "../text/network-errors.ts";
import type { NatsOptions } from "./options.ts";

const RECONNECT_MS = 500;

/** A connection failure that retrying cannot fix. */
export class Misconfigured extends V4l2Error {}

const TLS_CURES: Record<TlsFault, string> = {
  "not TLS": "Use nats://, or give the server a certificate.",
  untrusted: "Give its authority with --nats-ca.",
  "wrong name": "Use the name that the certificate is for.",
  "out of date": "Check both.",
  "client certificate": "Give one with --nats-cert and --nats-key.",
};

/** Explanations for configuration mistakes, matched against the library's error message. */
const MISTAKES: [RegExp, string][] = [
  [/does not support 'tls'/, `it does not offer TLS. ${TLS_CURES["not TLS"]}`],
  [/unexpected response from server/, "that port does not speak NATS. Check the port."],
];

const TOKEN_REFUSAL = "the token. To log in as a user, write USER:PASSWORD@ in the address.";

export function natsError({ servers, token }: NatsOptions, error: unknown): V4l2Error {
  if (error instanceof V4l2Error) return error;
  const { name, cause = error } = (error ?? {}) as Partial<Error>;
  if (name === "AuthorizationError")
    return new V4l2Error(
      "UNAUTHORIZED",
      `The NATS server at ${servers} refused ${token ? TOKEN_REFUSAL : "the user or the password."}`,
    );
  const [fault, why] = tlsFault(cause) ?? [];
  const reason = reasonOf(error);
  const mistake = fault ? `${why}. ${TLS_CURES[fault]}` : MISTAKES.find(([pattern]) => pattern.test(reason))?.[1];
  // A Raspberry Pi's clock is wrong until the network has set it.
  return new (mistake && fault !== "out of date" ? Misconfigured : V4l2Error)(
    "CONNECTION_FAILED",
    `Cannot connect to the NATS server at ${servers}: ${mistake ?? `${reason || "no answer"}.`}`,
  );
}

/**
 * The library tries a server again once the wall clock has passed its last attempt by the delay. After a step back it
 * would wait for as long as the step, so then a delay that has always passed is given from time to time.
 */
function reconnectDelays(): () => number {
  let [latestDate, forcedAt] = [0, -Infinity];
  return () => {
    const delay = RECONNECT_MS * (1 + Math.random() / 2);
    latestDate = Math.max(latestDate, Date.now());
    if (Date.now() >= latestDate || performance.now() - forcedAt < delay) return delay;
    forcedAt = performance.now();
    return -Infinity;
  };
}

export function dialNats(
  connect: (options: NatsOptions) => Promise<NatsConnection>,
  options: NatsOptions,
): Promise<NatsConnection> {
  return connect({ ...options, reconnectDelayHandler: reconnectDelays() }).catch((error) =>
    Promise.reject(natsError(options, error)),
  );
}
