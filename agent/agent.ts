import type { IncomingMessage, Server, ServerResponse } from "node:http";
import { hostname } from "node:os";
import type { Duplex } from "node:stream";
import { loadCodec } from "../codec-as/codec.ts";
import { invalid, quote } from "../protocol/errors.ts";
import type { DeviceInfo } from "../protocol/model/device.ts";
import { defaultStateDir } from "../protocol/node/local-agents.ts";
import { guardedLog, standardErrorLog } from "./common/log.ts";
import { readSetups } from "./device-options.ts";
import { Registry } from "./devices/registry.ts";
import { chooseKernels } from "./kernel/choose.ts";
import type { NatsOptions } from "./nats/join.ts";
import { type AgentOptions, unknownOptions } from "./options.ts";
import { hasRealDevices } from "./plugged/real-devices.ts";
import { Profiles } from "./profiles/profiles.ts";
import { ProfileStore } from "./profiles/store.ts";
import { type ListenOptions, listen } from "./server/listen.ts";
import { Login } from "./server/login.ts";
import { mount } from "./server/mount.ts";
import { Origins } from "./server/origins.ts";
import { Router } from "./server/router.ts";
import { ROUTES } from "./server/routes.ts";
import { parseStandIns } from "./server/stand-in/address.ts";
import type { StandIn } from "./server/stand-in/stand-in.ts";
import { WebSockets } from "./server/websockets.ts";
import { Access } from "./session/access.ts";
import { Allowlist } from "./session/allowlist.ts";
import { Limits } from "./session/limits.ts";
import { Metrics } from "./session/metrics.ts";
import type { Services } from "./session/services.ts";
import { StreamLog } from "./session/stream-log.ts";
import { StoredCameras } from "./state/cameras.ts";
import { prepareFolder, Unwritable } from "./state/files.ts";
import { NamedTokens } from "./state/named-tokens.ts";
import { StoredLeases } from "./state/stored-leases.ts";
import { storedToken } from "./state/token.ts";
import { loadTwinPorts } from "./state/twins.ts";

/** A USB request gives up after 5 s, so a call that takes longer than this is stuck. */
const STALL_MS = 7000;
const HEARTBEAT_MS = 15_000;
/** On closing, changes under way get this long to finish. */
const DRAIN_MS = 3000;

/** An agent that runs inside your own program. */
export interface Agent {
  /** undefined with `noAuth`. */
  readonly token: string | undefined;
  /** Where each camera of the `standIn` option is served. */
  readonly standIns: StandIn[];
  /** Every video node that it serves, cameras first. */
  devices(): Promise<DeviceInfo[]>;
  /** Serves on a port of its own. Resolves to the page's address. */
  listen(options?: ListenOptions): Promise<string>;
  /** Serves under `path` of an existing server, whose own listeners get every other request. */
  mount(server: Server, path: string): void;
  /**
   * Answers a request whose `url` is relative to the agent, as middleware gets it. If the path is not one of the
   * agent's, it calls `next`, or without that answers 404.
   */
  handleRequest: (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;
  /** Accepts a WebSocket from a server's "upgrade" event, whatever its path. */
  handleUpgrade: (request: IncomingMessage, socket: Duplex, head: Buffer) => void;
  /** Dials out to a NATS server, and serves there too. A server that is not up yet is waited for in the background. */
  joinNats(options: NatsOptions): Promise<void>;
  /** Hangs up on all clients, lets changes under way finish, and releases every device. This is final. */
  close(): Promise<void>;
  /** @internal */
  readonly services: Services;
}

/** Makes an agent. It serves no clients until you call `listen`, `mount` or `joinNats`, or use its handlers. */
export async function createAgent(options: AgentOptions = {}): Promise<Agent> {
  const { viewToken, stateDir = defaultStateDir(), allowOrigins = [], allowHosts = [], tuning = {} } = options;
  const setups = readSetups(options);
  const standInAddresses = parseStandIns(options.standIn);
  const origins = new Origins(allowOrigins, allowHosts);
  const kernels =
    tuning.kernels ??
    (await chooseKernels(options.demo ?? false, (line) => log(line), process.platform, hasRealDevices));
  const warnings: string[] = [];
  await prepareFolder(stateDir).catch((error) => {
    if (!(error instanceof Unwritable)) throw error;
    warnings.push(`${error.message} Until then, stored profiles work and none can be saved.`);
  });
  const token = options.noAuth
    ? undefined
    : (options.token ?? (await storedToken(stateDir, (line) => warnings.push(line))));
  const log = guardedLog(options.log ?? standardErrorLog(), [token ?? [], viewToken ?? []].flat());
  const access = new Access(token, viewToken, new NamedTokens(stateDir, log));
  const leases = new StoredLeases(stateDir, log);
  await Promise.all([token && access.named.load(), leases.load()]);
  for (const warning of [...unknownOptions(options), ...warnings]) log(warning);
  const codec = await loadCodec(kernels[0]?.abi);
  const metrics = new Metrics();
  const streamLog = new StreamLog(log);
  const profiles = new Profiles(await ProfileStore.open(stateDir), log);
  const cameras = await new StoredCameras(stateDir).load(log);
  const registry = new Registry({
    codec,
    kernels,
    stallMs: tuning.stallMs ?? STALL_MS,
    twins: await loadTwinPorts(stateDir, log),
    labels: cameras,
    only: options.devices,
    setups,
    guardControls: (file) => profiles.guardStream(file),
    log,
  });
  registry.on("arrived", (device) => void profiles.restore(device));
  registry.on("added", (device) => {
    device.orientation = cameras.orientationOf(device.info.id);
    profiles.followStreamer(device);
  });
  registry.on("added", ({ stream, info, lease }) => {
    leases.restore(lease);
    stream.on("frame", ({ damaged }) => metrics.frames.count(damaged ? "damaged" : "good"));
    stream.on("state", (status, before) => {
      metrics.streamStates.count(status.state);
      streamLog.record(info.id, status, before);
    });
  });
  access.named.on("ended", ({ name }) => {
    registry.releaseAllOf(name);
    void leases.forget(name);
  });
  const services: Services = {
    hostName: hostname(),
    cameras,
    codec,
    registry,
    access,
    allowlist: new Allowlist(codec),
    leases,
    limits: new Limits(),
    log,
    metrics,
    profiles,
  };
  const login = new Login(services, origins, options.authorize);
  const router = new Router(services, origins, ROUTES, login);
  const webSockets = new WebSockets(services, origins, login, tuning.heartbeatMs ?? HEARTBEAT_MS);
  const handlers = { handleRequest: router.handleRequest, handleUpgrade: webSockets.handleUpgrade };
  const cleanups: (() => unknown)[] = [() => router.close(), () => webSockets.close(), () => access.named.close()];
  let isClosed = false;

  function requireOpen(): void {
    if (isClosed) throw invalid("The agent has been closed. Make a new one with createAgent.");
  }

  /** The agent may have been closed while a listener was starting. */
  async function addCleanup(cleanup: () => unknown): Promise<void> {
    if (isClosed) await cleanup();
    requireOpen();
    cleanups.push(cleanup);
  }

  async function close(): Promise<void> {
    isClosed = true;
    await Promise.all(cleanups.splice(0).map((cleanup) => cleanup()));
    await registry.close(DRAIN_MS);
  }

  /** No camera is taken until every port is open. */
  async function startStandIns(): Promise<StandIn[]> {
    const opened = [];
    for (const address of standInAddresses) {
      const { openStandIn } = await import("./server/stand-in/stand-in.ts");
      const standIn = await openStandIn(services, new Origins(allowOrigins, allowHosts, true), address);
      cleanups.push(standIn.close);
      opened.push(standIn);
    }
    for (const { start } of opened) start();
    return opened.map(({ device, url }) => ({ device, url }));
  }

  const present = (await registry.list()).map(({ id }) => id);
  for (const reference of new Set(setups.map(([device]) => device)))
    if (!present.includes(registry.idOf(reference)))
      log(`${quote(reference)} is not a device that the agent serves now. Its options apply once it is plugged in.`);

  const standIns = await startStandIns().catch(async (error) => {
    await close();
    throw error;
  });

  return {
    token,
    standIns,
    services,
    devices: () => registry.list(),
    ...handlers,
    mount(server, path) {
      requireOpen();
      if (options.noAuth && !options.authorize)
        log(
          `warning: with noAuth and no authorize, anyone who can reach ${quote(path)} on this server can watch and ` +
            "change its cameras. The server's own handlers, and so its login, never see those requests.",
        );
      cleanups.push(mount(server, path, handlers));
    },
    async listen(listenOptions = {}) {
      requireOpen();
      const { url, close: stopListening } = await listen(listenOptions, router, handlers);
      origins.allowHost(new URL(url).hostname);
      await addCleanup(stopListening);
      return url;
    },
    async joinNats(natsOptions) {
      requireOpen();
      const { joinNats } = await import("./nats/join.ts");
      await addCleanup(await joinNats(services, natsOptions));
    },
    close,
  };
}
