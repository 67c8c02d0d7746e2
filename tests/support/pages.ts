import { once } from "node:events";
import { createServer } from "node:http";
import { openPage } from "./browser.ts";
import { DEMO, simulate, TOKEN } from "./simulator.ts";

/** The agent's own page, with a second client on the same camera. */
export async function visit(t, { devices, device = DEMO.webcam, token = TOKEN, more = "", ...options } = {}) {
  const lab = await simulate(t, devices, { allowHosts: ["pi.test"] });
  // Plain http under a LAN name, where browsers withhold their newer APIs.
  const link = `http://pi.test:${lab.port}/#token=${token}${device ? `&device=${device}` : ""}${more}`;
  return { ...lab, page: await openPage(t, link, options), camera: device && (await lab.open(device)) };
}

/** Resolves to the origin of a server that lasts as long as the test. */
export async function serve(t, listener) {
  const server = createServer(listener);
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Another site, with an agent that allows it. `pageFor` gets the agent's address. */
export async function site(t, devices, pageFor, options?) {
  const origin = await serve(t, (_, response) => response.setHeader("content-type", "text/html").end(pageFor(lab.url)));
  const lab = await simulate(t, devices, { allowOrigins: [origin] });
  return { ...lab, page: await openPage(t, origin, options) };
}
