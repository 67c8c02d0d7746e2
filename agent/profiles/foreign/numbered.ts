// Files with one control a line, by its id.
import { type Entry, isBlank, type Reader, unreadable } from "./preset.ts";

const GUVCVIEW = /^ID ?\{ ?(0x[\da-f]{1,8}) ?\} ?; ?CHK ?\{([^}]*)\} ?= ?(?:VAL(?:64)? ?\{([^}]*)\}|STR ?\{"(.*)"\})$/i;
const COMMENT = / ?(#|\/\/| ;).*/;
const V4L2CTRL = /^(\d{7,10}) ?:(.*):([^:]*)$/;

/** guvcview's .gpfl, where a comment before each line gives its label. */
export const readGuvcview: Reader = (lines) => {
  if (!lines.some((line) => /^(#V4L2\/CTRL\/|ID ?\{)/i.test(line))) return undefined;
  let label = "";
  const entries = lines.flatMap((line, index): Entry[] => {
    if (line.startsWith("#")) label = line.slice(1).trim();
    if (isBlank(line) || /^APP ?\{/i.test(line)) return [];
    const [, id, limits = "", number, text] = GUVCVIEW.exec(line) ?? GUVCVIEW.exec(line.replace(COMMENT, "")) ?? [];
    if (!id) throw unreadable(index, line, "a control as guvcview writes it");
    const name = label || id;
    label = "";
    const [min, max] = limits.split(":").map((limit) => limit.trim());
    return [
      {
        line: index + 1,
        id: Number(id),
        name,
        range: min && max ? [min, max] : undefined,
        value: text ?? number?.trim() ?? "",
      },
    ];
  });
  return [{ entries }];
};

/** v4l2ctrl's id:label:value. */
export const readV4l2ctrl: Reader = (lines) => {
  if (!lines.some((line) => /^\d{7,10} ?:/.test(line))) return undefined;
  const entries = lines.flatMap((line, index): Entry[] => {
    if (isBlank(line)) return [];
    const [, id, label = "", value = ""] = V4L2CTRL.exec(line.replace(/(: ?-?\d+) ?(#|\/\/|;).*/, "$1")) ?? [];
    if (!id) throw unreadable(index, line, "a control as v4l2ctrl writes it, id:label:value");
    return [{ line: index + 1, id: Number(id), name: label.trim(), value: value.trim() }];
  });
  return [{ entries }];
};
