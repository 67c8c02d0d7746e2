import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { connectLab } from "#built/client/nats/index";
import { reservedPorts } from "./ports.ts";
import { start } from "./process.ts";
import { simulate } from "./simulator.ts";
import { scratchFolder, until } from "./suite.ts";
import { which } from "./tools.ts";

const passwordOf = (user) => `pw-of-${user}`;

/** A real nats-server on loopback. `configuration` may use WS_PORT. */
export async function natsServer(t, configuration = "", { port, env } = {}) {
  const [free, wsPort] = await reservedPorts(2);
  const file = join(scratchFolder(t), "nats.conf");
  writeFileSync(file, configuration.replace("WS_PORT", `${wsPort}, host: 127.0.0.1`));
  const server = start(t, which("nats-server"), ["-c", file, "-a", "127.0.0.1", "-p", `${port ?? free}`], { env });
  await server.printed(/Server is ready/);
  const address = `127.0.0.1:${port ?? free}`;
  return Object.assign(server, {
    port: port ?? free,
    url: `nats://${address}`,
    wsUrl: `ws://127.0.0.1:${wsPort}`,
    as: (user) => `nats://${user}:${passwordOf(user)}@${address}`,
    passwordOf,
    async reload(next) {
      const reloads = () => server.stderr.split("Reloaded server configuration").length;
      const before = reloads();
      writeFileSync(file, next);
      server.child.kill("SIGHUP");
      await until(() => reloads() > before);
    },
  });
}

/** The configuration that the package ships, with only its ports changed. */
export function shippedServer(t, options = {}) {
  const users = ["bench-3", "bench-4", "admin", "student", "guest"];
  const env = Object.fromEntries(
    users.map((user) => [`${user.toUpperCase().replace("-", "_")}_PASSWORD`, passwordOf(user)]),
  );
  return natsServer(t, readFileSync("deploy/nats-server.conf", "utf8").replace("8443", "WS_PORT"), { env, ...options });
}

/** A simulated agent that has joined under this name. */
export async function member(t, url, name, devices?, options?) {
  const lab = await simulate(t, devices, options);
  await lab.agent.joinNats({ url, name });
  return lab;
}

export async function labAt(t, url, credentials?) {
  const lab = await connectLab(url, credentials);
  t.after(() => lab.close());
  return lab;
}
