import { request as httpRequest } from "node:http";
import { connect } from "#built/client/index";
import { LIMITS } from "#built/protocol/index";
import { rawClient } from "../support/raw-client.ts";
import { DEMO, simulate, TOKEN } from "../support/simulator.ts";
import { httpServer } from "../support/sockets.ts";
import { assert, failure, override, suite } from "../support/suite.ts";

const USERS = {
  ann: { name: "Ann", role: "control", email: "ann@example.org" },
  bo: { name: "Bo", role: "view", devices: [DEMO.grabber] },
  none: { name: "Cy", role: "view", devices: [] },
  main: { name: "Di", role: "control", isMain: true },
  odd: { name: "Ed", role: "admin" },
  bare: true,
};
const UPGRADE = {
  connection: "upgrade",
  upgrade: "websocket",
  "sec-websocket-version": "13",
  "sec-websocket-key": `${"A".repeat(22)}==`,
};

function authorize({ headers: { cookie, authorization } }) {
  if (cookie === "throws") throw new Error("The database is down.");
  if (cookie === "hangs") return new Promise(() => {});
  return Promise.resolve(USERS[authorization === "Bearer site-jwt" ? "ann" : cookie] ?? null);
}

/** fetch would drop or overwrite the headers that a browser sets by itself. */
const statusOf = (url, headers, method = "GET") =>
  new Promise((resolve, reject) => {
    const done = (response) => resolve(response.statusCode) ?? response.socket.destroy();
    httpRequest(url, { headers, method, agent: false }, done).on("upgrade", done).on("error", reject).end();
  });

suite("an embedder's own login", (test) => {
  for (const options of [{}, { noAuth: true, viewToken: undefined }])
    test(`it decides requests and upgrades alike${options.noAuth ? ", with noAuth too" : ""}`, async (t) => {
      override(t, LIMITS, { authorizeMs: 300 });
      const { url, log } = await simulate(t, undefined, { authorize, ...options });
      const expected = { ann: 200, nobody: 401, throws: 403, hangs: 403, odd: 403, bare: 403 };
      for (const [cookie, status] of Object.entries(expected)) {
        for (const path of ["devices", "metrics", "?action=snapshot&skip=0"])
          assert.equal(await statusOf(url + path, { cookie }), status, `${cookie} ${path}`);
        assert.equal(await statusOf(url, { cookie, ...UPGRADE }), status === 200 ? 101 : status, cookie);
      }
      for (const cause of [/database is down/, /did not answer/, /role must be/]) assert.match(log.join(), cause);
      assert.equal((await failure(connect(url))).code, "UNAUTHORIZED");
      assert.equal((await failure(connect(url, { token: "wrong" }))).code, "UNAUTHORIZED");
      assert.equal(await statusOf(`${url}devices?token=wrong`, {}), 401);
    });

  test("the user's role and cameras hold, and no user gets the main token's rights", async (t) => {
    const { url } = await simulate(t, undefined, { authorize });
    async function session(cookie) {
      const client = await rawClient(t, url, undefined, { headers: { cookie } });
      return { ...client, identity: (await client.request("hello", { version: 1 })).result.identity };
    }
    const [ann, bo, none, main] = await Promise.all(["ann", "bo", "none", "main"].map(session));
    assert.deepEqual(ann.identity, { name: "Ann", role: "control" });
    const paths = async ({ request }) => (await request("devices", {})).result.map(({ path }) => path);
    assert.deepEqual([await paths(bo), await paths(none)], [[DEMO.grabber], []]);
    const { handle } = (await bo.request("open", { device: DEMO.grabber })).result;
    assert.equal((await bo.request("resetControls", { handle })).error.code, "READ_ONLY");
    assert.equal((await main.request("tokens", {})).error.code, "FORBIDDEN");
  });

  test("the agent's tokens still work, and the site's own bearer tokens are no failed logins", async (t) => {
    const { url, connect: connectMain } = await simulate(t, undefined, { authorize });
    for (let count = 0; count <= LIMITS.failedLogins; count++)
      assert.equal(await statusOf(`${url}devices`, { authorization: "Bearer site-jwt" }), 200);
    assert.equal(await statusOf(`${url}devices?token=${TOKEN}`, {}), 200);
    assert.equal((await connectMain()).identity.isMain, true);
  });

  test("another site's page cannot use the user's cookie", async (t) => {
    const { url } = await simulate(t, undefined, { authorize, allowOrigins: ["https://friend.example"] });
    const picture = `${url}?action=snapshot&skip=0&keep=1`;
    for (const [headers, status] of [
      [{ origin: "https://other.example" }, 403],
      [{ origin: "null" }, 403],
      [{ origin: "http://127.0.0.1:1" }, 403],
      [{ "sec-fetch-site": "cross-site" }, 403],
      [{ "sec-fetch-site": "same-site" }, 403],
      [{ referer: "https://other.example/page" }, 403],
      [{ "sec-fetch-site": "cross-site", referer: "https://friend.example/" }, 200],
      [{ "sec-fetch-site": "same-origin" }, 200],
      [{ referer: url }, 200],
    ])
      assert.equal(await statusOf(picture, { cookie: "ann", ...headers }), status, JSON.stringify(headers));
    assert.equal(await statusOf(url, { cookie: "ann", origin: "https://other.example", ...UPGRADE }), 403);
  });

  test("mounting with noAuth alone, or an unknown option, logs a warning", async (t) => {
    const warnings = async (options) => {
      const { agent, log } = await simulate(t, undefined, { viewToken: undefined, ...options });
      agent.mount(await httpServer(t), "/cameras");
      return log.filter((line) => line.startsWith("warning")).join();
    };
    assert.match(await warnings({ noAuth: true }), /anyone who can reach "\/cameras".*watch and change/);
    assert.match(await warnings({ authorise: authorize }), /unknown option "authorise".*authorize/);
    assert.equal(await warnings({ noAuth: true, authorize }), "");
  });
});
