import { buildSync } from "esbuild";
import { exec } from "../kernel/lab/lab.ts";

const GUEST = "tests/bench/generated/guest.js";

export async function inGuest(what) {
  buildSync({
    entryPoints: ["tests/bench/guest.ts"],
    outfile: GUEST,
    bundle: true,
    platform: "node",
    format: "esm",
    packages: "external",
    external: ["#built/*"],
  });
  console.log(await exec(`${process.execPath} ${GUEST} ${what}`));
}
