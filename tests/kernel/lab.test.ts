import { assert, failure, suite } from "../support/suite.ts";
import { exec, open, sharedAgent, VIVID } from "./lab/lab.ts";

suite("the lab itself", (test) => {
  test("WebAssembly runs right while V8 optimises it", async () => {
    assert.equal(await exec(`timeout -s KILL 90 ${process.execPath} tests/kernel/lab/tier-up.cjs 150`), "150");
  });

  test("a crash of the shared agent is reported once, with its cause, and later tests get a new agent", async (t) => {
    const agent = await sharedAgent();
    await agent.stop("ABRT");
    const { message } = await failure(sharedAgent());
    assert.match(message, /^The shared agent died.*fatal signal 6/s);
    const [lastLine] = /.+$/.exec(await agent.output());
    assert.ok(message.includes(lastLine), message);
    assert.equal((await open(t, VIVID.capture)).info.driver, "vivid");
  });
}, 120);
