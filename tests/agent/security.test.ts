import { once } from "node:events";
import { readFileSync, statSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { createAgent } from "#built/agent/index";
import { loadCodec } from "#built/codec-as/index";
import { rawClient } from "../support/raw-client.ts";
import { DEMO, intercepted, simulate, TOKEN, webcam } from "../support/simulator.ts";
import { assert, failure, scratchFolder, suite } from "../support/suite.ts";

const { ioctls } = await loadCodec();

suite("who gets in, and what they may send", (test) => {
  test("a client written from the protocol's page sets a rate with bytes of its own", async (t) => {
    const client = await rawClient(t, (await simulate(t)).url);
    const { result } = await client.request("hello", { version: 1, token: TOKEN });
    assert.deepEqual([result.version, result.abi, result.readOnly], [1, "lp64", false]);
    const data = new Uint32Array(51);
    data.set([1, 0, 0, 1, 15]);
    const reply = await client.request("ioctl", {
      handle: await client.open(DEMO.webcam),
      request: 0xc0cc5616,
      data: new Uint8Array(data.buffer),
    });
    assert.deepEqual([...new Uint32Array(reply.result.slice().buffer).subarray(0, 5)], [1, 0x1000, 0, 1, 15]);
  });

  test("the token is made once, and only its owner can read it", async (t) => {
    const stateDir = join(scratchFolder(t), "new");
    const agents = await Promise.all([1, 2, 3].map(() => createAgent({ stateDir, demo: true })));
    for (const agent of agents) await agent.close();
    assert.deepEqual(
      agents.map(({ token }) => token),
      Array(3).fill(readFileSync(join(stateDir, "token"), "utf8").trim()),
    );
    assert.match(agents[0].token, /^[\da-f]{32}$/);
    assert.equal(statSync(join(stateDir, "token")).mode & 0o777, 0o600);
  });

  test("a wrong or missing token, an old version and a request before hello end the connection", async (t) => {
    const { url } = await simulate(t);
    for (const [method, params, code] of [
      ["hello", { version: 1, token: `${TOKEN}x` }, "UNAUTHORIZED"],
      ["hello", { version: 1 }, "UNAUTHORIZED"],
      ["hello", { version: 1, token: "" }, "UNAUTHORIZED"],
      ["hello", { version: 0, token: TOKEN }, "VERSION"],
      ["devices", {}, "UNAUTHORIZED"],
    ]) {
      const client = await rawClient(t, url);
      assert.equal((await client.request(method, params)).error.code, code);
      await client.closed;
    }
  });

  test("a newer client is answered in the version that the agent has", async (t) => {
    const client = await rawClient(t, (await simulate(t)).url);
    assert.equal((await client.request("hello", { version: 7, token: TOKEN, extras: true })).result.version, 1);
    for (const method of ["teleport", "constructor", "hello"])
      assert.equal((await client.request(method, {})).error.code, "UNSUPPORTED");
  });

  test("other sites' pages and rebound names are kept out, unless they are allowed", async (t) => {
    const { url, port } = await simulate(t, [], { allowOrigins: ["https://lab.example"], allowHosts: ["Pi.example"] });
    const tryWith = (headers) =>
      rawClient(t, url, undefined, { headers }).then(
        () => "in",
        ({ message }) => message.slice(-3),
      );
    for (const [headers, outcome] of [
      [{ origin: url.slice(0, -1) }, "in"],
      [{ origin: "https://lab.example" }, "in"],
      [{ host: `localhost:${port}` }, "in"],
      [{ host: "pi.example", origin: "https://pi.example" }, "in"],
      [{ origin: "https://other.example" }, "403"],
      [{ origin: "http://127.0.0.1:1" }, "403"],
      [{ origin: "null" }, "403"],
      [{ origin: "http://lab.example" }, "403"],
      [{ host: "rebound.example", origin: "http://rebound.example" }, "403"],
    ]) {
      assert.equal(await tryWith(headers), outcome, JSON.stringify(headers));
    }
    const [response] = await once(get(url, { headers: { host: "rebound.example" } }), "response");
    assert.equal(response.resume().statusCode, 403);
  });

  test("only listed requests of the exact length and a video type reach a driver", async (t) => {
    const reached = [];
    const client = await rawClient(
      t,
      (await simulate(t, [intercepted(webcam(), (name) => reached.push(name))])).url,
      TOKEN,
    );
    const handle = await client.open(DEMO.webcam);
    const attempt = async (request, data) => (await client.request("ioctl", { handle, request, data })).error?.code;
    for (const name of [
      "G_EXT_CTRLS",
      "S_EXT_CTRLS",
      "TRY_EXT_CTRLS",
      "REQBUFS",
      "QUERYBUF",
      "QBUF",
      "DQBUF",
      "STREAMON",
      "STREAMOFF",
      "DQEVENT",
      "SUBSCRIBE_EVENT",
    ]) {
      assert.equal(
        await attempt(ioctls[`VIDIOC_${name}`].request, new Uint8Array(ioctls[`VIDIOC_${name}`].size)),
        "FORBIDDEN",
        name,
      );
    }
    // The sub-device call that shares G_PARM's number, G_EDID, and G_FMT as a 32-bit client would number it.
    for (const [request, size] of [
      [0xc0305615, 48],
      [0xc0285628, 40],
      [0xc0cc5604, 204],
    ])
      assert.equal(await attempt(request, new Uint8Array(size)), "FORBIDDEN");
    for (const size of [0, 203, 205]) assert.equal(await attempt(0xc0cc5615, new Uint8Array(size)), "INVALID_ARGUMENT");
    for (const { request, encode } of [ioctls.VIDIOC_G_FMT, ioctls.VIDIOC_TRY_FMT, ioctls.VIDIOC_S_FMT]) {
      for (const type of [0, 3, 8, 0x80, 0x101]) assert.equal(await attempt(request, encode({ type })), "FORBIDDEN");
    }
    assert.deepEqual(reached, []);
  });

  test("a handle belongs to its connection", async (t) => {
    const { url } = await simulate(t);
    const handle = await (await rawClient(t, url, TOKEN)).open(DEMO.webcam);
    assert.equal((await (await rawClient(t, url, TOKEN)).request("format", { handle })).error.code, "NOT_FOUND");
  });

  test("tokens that would let viewers write are refused at the start", async (t) => {
    for (const options of [{ token: "a", viewToken: "a" }, { token: "" }, { noAuth: true, viewToken: "a" }]) {
      assert.equal((await failure(simulate(t, [], options))).code, "INVALID_ARGUMENT");
    }
  });
});
