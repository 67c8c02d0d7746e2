// A flood is refused and then left unread, while honest programs pass however fast they are.
import { RateLimit } from "#built/agent/session/rates";
import { LIMITS } from "#built/protocol/limits";
import { rawClient } from "../support/raw-client.ts";
import { simulate, TOKEN, VIEW_TOKEN } from "../support/simulator.ts";
import { get, sending } from "../support/sockets.ts";
import { assert, override, suite, until } from "../support/suite.ts";

const times = (count, make) => Array.from({ length: count }, make);

/** Changes a rule for one test, so that the test does not depend on the machine's speed. */
function withRule(t, name, rule) {
  override(t, LIMITS[name], rule);
  override(t, LIMITS, { floodPauseMs: 3000 });
}

/** Resolves at the first refusal. The flood's last requests may be read after its pause, and be served. */
function floodFrom(client) {
  times(200, () => client.request("ping", {}));
  return client.farewell();
}

suite("rates", (test) => {
  test("only requests that come together count, and an empty bucket refuses everything for a while", async () => {
    const limit = new RateLimit({ atOnce: 2, burst: 3, perSecond: 0 });
    for (let turn = 0; turn < 20; turn++) {
      assert.deepEqual([limit.take(), limit.take()], [true, true]);
      await new Promise(setImmediate);
    }
    assert.equal(times(9, () => limit.take()).lastIndexOf(true), 4);
    await new Promise(setImmediate);
    assert.equal(limit.take(), false);
    await until(() => limit.take());
  });

  test("a program may pipeline thousands of calls", async (t) => {
    const camera = await (await simulate(t)).open();
    const rates = await Promise.all(times(5000, () => camera.getFrameRate()));
    assert.equal(rates.filter(({ fps }) => fps > 0).length, 5000);
  });

  test("a flood gets LIMIT and is then left unread, while others are served", async (t) => {
    withRule(t, "callRate", { burst: 50, perSecond: 0 });
    const { url } = await simulate(t);
    const [flood, owner] = [await rawClient(t, url, TOKEN), await rawClient(t, url, TOKEN)];
    const error = await floodFrom(flood);
    assert.equal(error.code, "LIMIT");
    assert.match(error.message, /too many requests.*Try again in 1 s/);
    const order = [];
    const late = flood.request("ping", {}).then(() => order.push("flood"));
    for (const _ of [1, 2, 3]) order.push((await owner.request("ping", {})).error ?? "owner");
    await late;
    assert.deepEqual(order, ["owner", "owner", "owner", "flood"]);
    await until(async () => !(await flood.request("ping", {})).error);
  });

  test("a named person's connections share one limit", async (t) => {
    withRule(t, "callRate", { burst: 50, perSecond: 0 });
    const { url, connect } = await simulate(t);
    const { token } = await (await connect()).tokens.create({ name: "student", role: "view" });
    const [first, second] = [await rawClient(t, url, token), await rawClient(t, url, token)];
    await floodFrom(first);
    assert.equal((await second.request("ping", {})).error.code, "LIMIT");
  });

  test("an HTTP flood gets 429 with Retry-After, and the owner at the same address is served", async (t) => {
    withRule(t, "httpRate", { atOnce: 0, burst: 3, perSecond: 0 });
    const { url } = await simulate(t);
    const answers = await Promise.all(times(6, () => fetch(`${url}devices?token=${VIEW_TOKEN}`)));
    const refused = answers.filter(({ status }) => status === 429);
    assert.deepEqual(
      refused.map(({ headers }) => headers.get("retry-after")),
      ["1", "1", "1"],
    );
    assert.equal((await fetch(`${url}devices?token=${TOKEN}`)).status, 200);
  });

  test("a flood without a token is refused, and the page still loads from its address", async (t) => {
    withRule(t, "httpRate", { atOnce: 0, burst: 32, perSecond: 0 });
    withRule(t, "connectionRate", { burst: 1, perSecond: 0 });
    const { url, port, connect } = await simulate(t);
    const flood = (await sending(t, port, get("/missing").repeat(32))).listen();
    await until(() => flood.text.split("HTTP/1.1 404").length === 33);
    flood.write(get("/healthz"));
    await until(() => /HTTP\/1.1 429/.test(flood.text));
    for (const file of ["", "ui.js"]) assert.equal((await fetch(url + file)).status, 200);
    assert.equal((await (await connect()).devices()).length, 6);
  });

  test("a lock-out's 429 says when it ends", async (t) => {
    const { url } = await simulate(t);
    const attempt = () => fetch(`${url}metrics?token=wrong`);
    for (const _ of times(20, () => 0)) await attempt();
    const answer = await attempt();
    const seconds = Number(answer.headers.get("retry-after"));
    assert.ok(seconds > 1 && seconds <= 60);
    assert.ok((await answer.text()).includes(`Try again in ${seconds} s`));
  });
}, 60);
