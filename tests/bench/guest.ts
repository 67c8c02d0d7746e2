// The rows that run wholly inside the lab, bundled by lab.ts.
import { calls } from "./calls.ts";
import { memory } from "./footprint.ts";
import { scoped } from "./support.ts";

await scoped((t) =>
  process.argv[2] === "memory" ? memory(t, "vivid", "/dev/video0") : calls(t, "vivid", "/dev/video0", 300),
);
