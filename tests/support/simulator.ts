import { createAgent } from "#built/agent/index";
import { demoKernel } from "#built/agent/kernel/simulated/demo";
import { SimulatedKernel } from "#built/agent/kernel/simulated/simulated-kernel";
import { connect } from "#built/client/index";
import { loadCodec } from "#built/codec-as/index";
import { scratchFolder } from "./suite.ts";

export { refuse } from "#built/agent/kernel/simulated/driver";
export { grabber } from "#built/agent/kernel/simulated/grabber";
export { discreteSize, formatModes } from "#built/agent/kernel/simulated/stream";
export { metadataNodeOf, webcam } from "#built/agent/kernel/simulated/webcam";

export const TOKEN = "test-token";
export const VIEW_TOKEN = "test-view-token";
export const DEMO = {
  webcam: "/demo/video0",
  metadata: "/demo/video1",
  grabber: "/demo/video2",
  sensor: "/demo/video3",
  output: "/demo/video4",
  encoder: "/demo/video5",
};

/** An agent in this process with these simulated devices, or the demo's, on a free loopback port. */
export async function simulate(t, devices?, { abi = "lp64", port = 0, stallMs, heartbeatMs, ...options } = {}) {
  const kernel = devices ? new SimulatedKernel(await loadCodec(abi)) : await demoKernel(abi);
  for (const device of devices ?? []) kernel.plug(device);
  const log = [];
  const stateDir = options.stateDir ?? scratchFolder(t);
  const tuning = { kernels: [kernel], stallMs, heartbeatMs };
  const agent = await createAgent({
    token: TOKEN,
    viewToken: VIEW_TOKEN,
    log: (line) => log.push(line),
    ...options,
    stateDir,
    tuning,
  });
  t.after(() => agent.close());
  const url = await agent.listen({ port });

  async function connectHost(more = {}) {
    const host = await connect(url, { token: TOKEN, ...more });
    t.after(() => host.close());
    return host;
  }

  const open = async (path = DEMO.webcam, more = {}) => (await connectHost(more)).open(path);
  return { agent, kernel, url, port: Number(new URL(url).port), log, stateDir, connect: connectHost, open };
}

export const openAlone = async (t, device, options?) => (await simulate(t, [device], options)).open();

/** The device with some ioctls replaced. `quirks` gets the usual ones; undefined removes one. */
export function withQuirks(device, quirks) {
  return {
    ...device,
    open() {
      const driver = device.open();
      return { ...driver, ioctls: { ...driver.ioctls, ...quirks(driver.ioctls) } };
    },
  };
}

/** The device with `before(name, argument)` awaited ahead of each of its ioctls. */
export function intercepted(device, before) {
  const wrap = ([name, handler]) => [
    name,
    handler &&
      (async (argument, call) => {
        await before(name, argument, call);
        return handler(argument, call);
      }),
  ];
  return withQuirks(device, (usual) => Object.fromEntries(Object.entries(usual).map(wrap)));
}

/** Holds back whoever waits on it, between `shut` and `open`. */
export function gate() {
  let release = () => {};
  const self = {
    waiting: 0,
    passage: Promise.resolve(),
    shut() {
      self.passage = new Promise((resolve) => {
        release = resolve;
      });
    },
    open: () => release(),
    async pass() {
      self.waiting++;
      await self.passage;
      self.waiting--;
    },
  };
  return self;
}
