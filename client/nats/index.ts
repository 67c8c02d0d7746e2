/**
 * Reaches many hosts through a NATS server.
 * @module v4l2-remote/nats
 */

import { type NatsConnection, wsconnect } from "@nats-io/nats-core";
import { invalid } from "../../protocol/errors.ts";
import type { NatsCredentials } from "../../protocol/nats/credentials.ts";
import { dialNats } from "../../protocol/nats/dial.ts";
import { type NatsOptions, natsOptions } from "../../protocol/nats/options.ts";
import { checkName } from "../../protocol/nats/subjects.ts";
import { type Camera, type ConnectOptions, connect, type Host } from "../index.ts";
import { NatsDialer } from "./dialer.ts";
import { discover, type LabHost, QUIET_MS } from "./discover.ts";
import { forEachCamera, type SweepOptions, type SweepResult } from "./for-each-camera.ts";

export type { LabHost, NatsCredentials, SweepOptions, SweepResult };

/** The agents on one NATS server or cluster. */
export interface Lab {
  /** The hosts that answer now. `quietMs` is how long to wait after the last answer. */
  hosts(options?: { quietMs?: number }): Promise<LabHost[]>;
  /** The same Host that `connect` gives for a WebSocket. */
  connect(name: string, options?: ConnectOptions): Promise<Host>;
  /** Runs `action` on every camera that matches. One that fails does not stop the others. */
  forEachCamera<Value>(
    options: SweepOptions<Value>,
    action: (camera: Camera) => Promise<Value>,
  ): Promise<SweepResult<Value>[]>;
  /** Closes its hosts too. */
  close(): Promise<void>;
}

async function connectorFor(server: string): Promise<(options: NatsOptions) => Promise<NatsConnection>> {
  const isWebSocket = server.startsWith("ws");
  if (isWebSocket && "WebSocket" in globalThis) return wsconnect;
  const overTcp =
    !isWebSocket && globalThis.process?.versions?.node && (await import("./connect-node.ts")).connectOverTcp;
  if (overTcp) return overTcp;
  throw invalid(
    isWebSocket
      ? "This version of Node has no WebSocket. Give the server's nats:// address."
      : "A browser needs the server's ws:// or wss:// address.",
  );
}

/**
 * Connects to a NATS server, through which many agents can be reached.
 * @param address Such as nats://user:password@host:4222; several, with commas between, for a cluster.
 */
export async function connectLab(address: string, credentials: NatsCredentials = {}): Promise<Lab> {
  const options = natsOptions(address, credentials);
  const user = checkName("NATS user here", options.user ?? "anonymous");
  const open = await connectorFor(options.servers[0] ?? "");
  const dialer = new NatsDialer(await dialNats(open, options), user);
  const hosts = new Set<Host>();

  const lab: Lab = {
    hosts: ({ quietMs = QUIET_MS } = {}) => discover(dialer, quietMs),
    async connect(name, connectOptions) {
      checkName("host name", name);
      const host = await connect(() => dialer.dial(name), connectOptions);
      hosts.add(host);
      host.on("status", (status) => status === "closed" && hosts.delete(host));
      return host;
    },
    forEachCamera: async (sweepOptions, action) =>
      forEachCamera(
        await lab.hosts(),
        (name) => lab.connect(name, { token: sweepOptions.token, reconnect: false }),
        sweepOptions,
        action,
      ),
    async close() {
      for (const host of hosts) host.close();
      await dialer.close();
    },
  };
  return lab;
}
