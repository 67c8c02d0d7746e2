import { discreteSize, formatModes, webcam } from "./simulator.ts";
import { assert } from "./suite.ts";

/** Markup, quotes, a terminal escape, a line break and a direction override, short enough for a 32-byte field. */
export const ODD = "<b id=x>'\"\\\x1b[2J\n\u009b\u202e";

export const hasControlCharacters = (text) => /[^\P{Cc}\n\t]|\u202e/u.test(text);

export function assertPrometheusFormat(text) {
  const label = String.raw`\w+="(?:[^"\\\n]|\\["\\n])*"`;
  for (const line of text.trimEnd().split("\n"))
    assert.match(line, new RegExp(`^(# (HELP|TYPE) \\w+ .+|\\w+(\\{${label}(,${label})*\\})? [\\d.]+)$`));
}

/** A camera with that text wherever a device can put text. */
export const oddCamera = () =>
  webcam({
    name: ODD,
    serial: ODD,
    modes: [{ ...formatModes("$(x'", [discreteSize(64, 64, [30, 15])]), description: ODD }],
    controls: [
      { id: 0x98f000, name: `m${ODD}`, type: 3, menu: { 0: ODD, 1: "plain" } },
      { id: 0x98f001, name: "Text", type: 7, max: 31, payload: new Uint8Array(32) },
    ],
  });
