// The formatter does not wrap templates, strings or comments, so this script checks their width.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const { lineWidth } = JSON.parse(readFileSync(new URL("../biome.json", import.meta.url), "utf8")).formatter;

const files = process.argv
  .slice(2)
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, String(name))))
  .filter((file) => /\.(ts|js|html|css)$/.test(file) && !file.includes("generated"));

for (const file of files) {
  for (const [index, line] of readFileSync(file, "utf8").split("\n").entries()) {
    if (line.length <= lineWidth) continue;
    console.error(`${file}:${index + 1} has ${line.length} columns, and may have ${lineWidth}.`);
    process.exitCode = 1;
  }
}
