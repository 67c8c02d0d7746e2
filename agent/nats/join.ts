// Loaded, with the NATS library, only when an agent is told to join.
import type { NatsConnection } from "@nats-io/nats-core";
import { hasCode, V4l2Error } from "../../protocol/errors.ts";
import type { NatsCredentials } from "../../protocol/nats/credentials.ts";
import { dialNats, Misconfigured, natsError } from "../../protocol/nats/dial.ts";
import { natsOptions } from "../../protocol/nats/options.ts";
import { checkName } from "../../protocol/nats/subjects.ts";
import { connectOverTcp } from "../../protocol/node/nats-tcp.ts";
import { within } from "../common/wait.ts";
import { report } from "../session/call.ts";
import type { Services } from "../session/services.ts";
import { NatsAuthCheck } from "./auth-check.ts";
import { Responder } from "./responder.ts";

const RETRY_MS = 2000;
const FLUSH_MS = 1000;

export interface NatsOptions extends NatsCredentials {
  /** Such as nats://user:password@host:4222; several, with commas between, for a cluster. */
  url: string;
  /** This host's name on that server. */
  name: string;
  /** Ask every client for the token, even if the server is seen to refuse anonymous clients. */
  requireToken?: boolean;
}

/** Returns a function that leaves again. A wrong setting is an error, but a server that is down is waited for. */
export async function joinNats(
  services: Services,
  { url, name, requireToken, ...credentials }: NatsOptions,
): Promise<() => Promise<void>> {
  checkName("host name", name);
  const options = natsOptions(url, credentials);
  let joined: { nats: NatsConnection; responder: Responder } | undefined;
  let retry: NodeJS.Timeout | undefined;
  let hasLeft = false;

  async function leave(): Promise<void> {
    hasLeft = true;
    clearTimeout(retry);
    if (!joined || joined.nats.isClosed()) return;
    joined.responder.stop();
    // A flush fails only if the connection is lost, and then there is nothing left to send.
    await within(
      FLUSH_MS,
      joined.nats.flush().catch(() => {}),
    );
    await joined.nats.close();
  }

  async function attempt(): Promise<boolean> {
    const nats = await dialNats(connectOverTcp, { ...options, name, ignoreAuthErrorAbort: true });
    const authCheck = new NatsAuthCheck(
      nats,
      { servers: options.servers, ca: credentials.tls?.ca, requireToken },
      services,
    );
    const responder = new Responder(nats, name, { ...services, hostName: name }, authCheck);
    joined = { nats, responder };
    const hasName = await responder
      .start()
      .catch((error) => nats.close().then(() => Promise.reject(natsError(options, error))));
    if (hasLeft) await leave();
    else if (hasName) services.log(`serving as ${name} on NATS, through ${nats.getServer()}`);
    return hasName;
  }

  function retryLater(error: Error, reported?: string): void {
    if (hasLeft) return;
    if (error.message !== reported) {
      if (!(error instanceof V4l2Error)) report(services, error);
      services.log(`${error.message} Trying again every ${RETRY_MS / 1000} s.`);
    }
    retry = setTimeout(() => attempt().catch((next) => retryLater(next, error.message)), RETRY_MS);
  }

  try {
    if (!(await attempt()))
      throw new V4l2Error(
        "EXISTS",
        `Another agent already has the name ${name} on this NATS server. Choose another with --name.`,
      );
  } catch (error) {
    if (hasCode(error, "CONNECTION_FAILED") && !(error instanceof Misconfigured)) retryLater(error);
    else await leave().then(() => Promise.reject(error));
  }
  return leave;
}
