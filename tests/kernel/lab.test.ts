import { assert, failure, suite } from "../support/suite.ts";
import { exec, open, sharedAgent, VIVID } from "./lab/lab.ts";

suite("the lab itself", (test) => {
  test("WebAssembly runs right while V8 optimises it", async () => {
    assert.equal(await exec(`timeout -s KILL 90 ${process.execPath} tests/kernel/lab/tier-up.cjs 150`), "150");
  });

  test("a crash of the shared agent is reported once, with its cause, and later tests get a new agent", async (t) => {
    await (await sharedAgent()).stop("ABRT");
    assert.match((await failure(sharedAgent())).message, /^The shared agent died.*^Open http.*fatal signal 6/ms);
    assert.equal((await open(t, VIVID.capture)).info.driver, "vivid");
  });
}, 120);
