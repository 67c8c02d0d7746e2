// Clients take turns at a camera. These tests check the order of events; the benchmark has the times.
import { rawClient } from "../support/raw-client.ts";
import { DEMO, gate, intercepted, simulate, TOKEN, webcam } from "../support/simulator.ts";
import { assert, sleep, suite, until } from "../support/suite.ts";

const range = (from, count) => Array.from({ length: count }, (_, index) => from + index);

/** A camera that can be held up. `written` gives the values of gain in the order of their writes. */
async function lab(t, delayMs = 0) {
  const door = gate();
  const slow = (name) => door.pass().then(() => name === "VIDIOC_S_FMT" && sleep(delayMs));
  const agent = await simulate(t, [intercepted(webcam(), slow)]);
  t.after(() => door.open());
  const owner = await agent.connect();
  const { id } = (await owner.devices())[0];
  async function join(token = TOKEN) {
    const client = await rawClient(t, agent.url, token);
    const handle = await client.open(DEMO.webcam);
    const call = (method, more?) => client.request(method, { handle, ...more });
    const write = (gain) => call("apply", { settings: { controls: { gain } } });
    return { ...client, call, write, arrived: () => client.request("ping", {}) };
  }
  const metric = async (pattern) =>
    Number(pattern.exec(await (await fetch(`${agent.url}metrics?token=${TOKEN}`)).text())?.[1] ?? 0);
  return {
    ...agent,
    door,
    join,
    applies: () => metric(/"apply"\} (\d+)/),
    dropped: () => metric(/"CONNECTION_LOST"\} (\d+)/),
    tokenOf: async (name) => (await owner.tokens.create({ name, role: "control" })).token,
    written: () => agent.log.flatMap((line) => / changed .*"gain":(\d+)/.exec(line)?.[1] ?? []).map(Number),
    patch: (gain, signal?) =>
      fetch(`${agent.url}devices/${id}/settings?token=${TOKEN}`, {
        method: "PATCH",
        body: JSON.stringify({ controls: { gain } }),
        signal,
      }),
  };
}

/** Sends the writes, and returns once the agent has them. */
async function send(client, values) {
  const replies = values.map(client.write);
  await client.arrived();
  return replies;
}

suite("turns", (test) => {
  test("clients alternate, and each one's calls stay in order", async (t) => {
    const { door, join, written } = await lab(t);
    const [a, b, c] = [await join(), await join(), await join()];
    door.shut();
    const replies = [await send(a, [10, 11, 12, 13]), await send(b, [20, 21]), await send(c, [30])];
    door.open();
    await Promise.all(replies.flat());
    assert.deepEqual(written(), [10, 20, 30, 11, 21, 12, 13]);
  });

  test("a named person's connections share one turn, and alternate within it", async (t) => {
    const { door, join, written, tokenOf } = await lab(t);
    const token = await tokenOf("student");
    const [script, page, other] = [await join(token), await join(token), await join()];
    door.shut();
    const replies = [await send(script, [10, 11, 12]), await send(page, [20]), await send(other, [30, 31])];
    door.open();
    await Promise.all(replies.flat());
    assert.deepEqual(written(), [10, 30, 20, 31, 11, 12]);
  });

  test("HTTP requests from one address share one turn", async (t) => {
    const { door, join, written, patch, applies } = await lab(t);
    const other = await join();
    door.shut();
    const requests = range(0, 8).map(() => patch(10));
    await until(async () => (await applies()) === 8);
    const replies = await send(other, [30]);
    door.open();
    await Promise.all([...requests, ...replies]);
    assert.equal(written().indexOf(30), 1);
  });

  test("calls that have not started are dropped with their WebSocket or their HTTP request", async (t) => {
    const { door, join, written, patch, applies, dropped } = await lab(t);
    const [script, other] = [await join(), await join()];
    door.shut();
    await send(script, range(10, 20));
    const abort = new AbortController();
    patch(50, abort.signal).catch(() => {});
    await until(async () => (await applies()) === 21);
    script.socket.close();
    abort.abort();
    await until(async () => (await dropped()) === 20);
    door.open();
    await other.write(60);
    await other.write(61);
    assert.deepEqual(written(), [10, 60, 61]);
  });

  test("a write that waits only for the agent's own poll outlives its connection", async (t) => {
    const { door, join, written, dropped } = await lab(t);
    const [script, page] = [await join(), await join()];
    await page.call("watch");
    door.shut();
    await until(() => door.waiting);
    await send(script, [10, 11]);
    script.socket.close();
    await until(async () => (await dropped()) > 0);
    door.open();
    await until(() => written().includes(10));
  });

  test("closing a camera is answered after the writes before it, so a program can then disconnect", async (t) => {
    const { door, join, written } = await lab(t);
    const script = await join();
    door.shut();
    await send(script, [10, 11, 12]);
    const closed = script.call("close").then(written);
    await script.arrived();
    door.open();
    assert.deepEqual(await closed, [10, 11, 12]);
  });

  test("the picture comes back in the middle of a long run of mode changes", async (t) => {
    const { join } = await lab(t, 40);
    const [script, viewer] = [await join(), await join()];
    const frame = async () => (await viewer.call("nextFrame", { viewer: 1 })).result;
    await until(frame);
    let answered = 0;
    for (const index of range(0, 250)) {
      const settings = index % 2 ? { width: 640, height: 480 } : { width: 1280, height: 720 };
      script.call("apply", { settings: { format: "MJPG", ...settings } }).then(() => answered++);
    }
    await until(() => answered >= 2);
    // The first of these may have been taken before the run.
    for (const _ of range(0, 3)) await until(frame);
    assert.ok(answered < 250, "The frames came only after the run.");
  });
}, 60);
