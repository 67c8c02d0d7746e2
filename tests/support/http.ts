import { DEMO, simulate, TOKEN } from "./simulator.ts";

/** A simulated agent, with one camera open and a function that sends HTTP requests. */
export async function served(t, { devices, device = DEMO.webcam, ...options } = {}) {
  const lab = await simulate(t, devices, options);
  const camera = await lab.open(device);
  /** `line` is a verb and a path, where ~ is the device's. A body is sent as curl -d sends it. */
  async function ask(line, body?, { token = TOKEN, ...headers } = {}) {
    const [method, path] = line.split(" ");
    const response = await fetch(lab.url + path.replace("~", `devices/${camera.info.id}`), {
      method,
      body: typeof body === "object" ? JSON.stringify(body) : body,
      headers: {
        ...(token && { authorization: `Bearer ${token}` }),
        ...(body && { "content-type": "application/x-www-form-urlencoded" }),
        ...headers,
      },
    });
    const text = await response.text();
    const json = /json/.test(response.headers.get("content-type")) && text ? JSON.parse(text) : undefined;
    return {
      status: response.status,
      text,
      json,
      headers: response.headers,
      outcome: `${response.status} ${json?.error?.code}`,
    };
  }
  return { ...lab, camera, ask };
}

/** Collects a URL's server-sent events and comments. */
export async function eventsOf(t, url) {
  const abort = new AbortController();
  t.after(() => abort.abort());
  const { body } = await fetch(url, abort);
  const seen = { events: [], comments: [], isEnded: false };
  async function read() {
    let rest = "";
    for await (const text of body.pipeThrough(new TextDecoderStream())) {
      const blocks = (rest + text).split("\n\n");
      rest = blocks.pop();
      for (const block of blocks) {
        const [, event, data] = /^event: (.*)\ndata: (.*)$/.exec(block) ?? [];
        if (event) seen.events.push({ event, data: JSON.parse(data) });
        else seen.comments.push(block);
      }
    }
  }
  const end = () => Object.assign(seen, { isEnded: true });
  read().then(end, end);
  return seen;
}
