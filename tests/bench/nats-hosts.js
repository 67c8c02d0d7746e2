// A bare NATS echo, or this many simulated hosts, each with a NATS connection of its own.
import { connect } from "@nats-io/transport-node";
import { createAgent } from "#built/agent/index";
import { SimulatedKernel } from "#built/agent/kernel/simulated/simulated-kernel";
import { webcam } from "#built/agent/kernel/simulated/webcam";
import { loadCodec } from "#built/codec-as/index";

const [url, count, stateDir] = process.argv.slice(2);

async function host(_, index) {
  const kernel = new SimulatedKernel(await loadCodec());
  kernel.plug(webcam());
  const agent = await createAgent({ noAuth: true, stateDir, log() {}, tuning: { kernels: [kernel] } });
  await agent.joinNats({ url, name: `host-${index}` });
}

if (count) await Promise.all(Array.from({ length: Number(count) }, host));
else {
  const nats = await connect({ servers: url });
  nats.subscribe("echo", { callback: (_, message) => message.respond(message.data) });
  await nats.flush();
}
console.log("ready");
