import { buildSync } from "esbuild";
import { endure } from "../kernel/lab/endurance.ts";
import { exec } from "../kernel/lab/lab.ts";
import { noneRow, row, SETTLE_MS } from "./support.ts";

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

export async function endurance(t) {
  const { before, after, again } = await endure(t, 100, 100_000, SETTLE_MS);
  function compare(when, later, earlier) {
    row(`Resident memory after ${when}`, "MB", later.residentMb, earlier.residentMb, { most: 1.1 });
    row("All its descriptors then", "", later.descriptors, earlier.descriptors, { most: 1 });
    noneRow("Descriptors and mappings of devices then", later.held);
  }
  compare("100 replugs and 100,000 calls, against before", after, before);
  compare("as many again, against the first 100", await again(), after);
}
