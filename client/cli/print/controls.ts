import type { Control, Wide } from "../../index.ts";
import { bitNames, hex } from "./words.ts";

const TYPES: Record<string, string> = {
  integer: "int",
  integer64: "int64",
  boolean: "bool",
  integerMenu: "intmenu",
  string: "str",
  compound: "unknown",
};
const FLAGS = [
  "disabled",
  "grabbed",
  "read-only",
  "update",
  "inactive",
  "slider",
  "write-only",
  "volatile",
  "has-payload",
  "execute-on-write",
  "modify-layout",
];
const COLUMN_WIDTHS: Record<string, number> = { u8: 4, u16: 6, u32: 10 };

const unsignedHex = (label: string) => `0x${BigInt.asUintN(64, BigInt(label)).toString(16)}`;

function valueText({ type, value, menu }: Control): string {
  if (typeof value === "string") return `'${value}'`;
  if (typeof value === "object" && value) return "width" in value ? `${value.width}x${value.height}` : value.join(", ");
  const label = menu?.find(({ index }) => index === value)?.label;
  if (label !== undefined) return `${value} (${type === "menu" ? label : `${label} ${unsignedHex(label)}`})`;
  return String(type === "bitmask" ? Number(value) | 0 : (value ?? 0));
}

function details(control: Control): string[] {
  const { type, min, max, step, dims, error } = control;
  if (type === "unknown") return [];
  const range = { min: `min=${min} max=${max}`, step: `step=${step}`, default: `default=${control.default}` };
  const byType: Record<string, string[]> = {
    boolean: [range.default],
    menu: [range.min, range.default],
    integerMenu: [range.min, range.default],
    string: [range.min, range.step],
    bitmask: [`max=${hex(Number(max))} default=${hex(Number(control.default))}`],
    button: [],
    area: [],
    compound: [],
  };
  const value = dims.length
    ? `dims=${dims.map((dim) => `[${dim}]`).join("")}`
    : (error && control.value === null) || type === "compound"
      ? []
      : `value=${valueText(control)}`;
  return (byType[type] ?? Object.values(range)).concat(value);
}

function controlLines(control: Control, withMenus: boolean): string[] {
  const { name, id, type, flags, menu = [], error } = control;
  const words = [
    ...details(control),
    ...(flags ? [`flags=${bitNames(flags, FLAGS).join(", ")}`] : []),
    ...(error ? [`error=${error.errno ?? error.code}`] : []),
  ];
  const entries = withMenus
    ? menu.map(
        ({ index, label }) => `\t\t\t\t${index}: ${type === "menu" ? label : `${label} (${unsignedHex(label)})`}`,
      )
    : [];
  return [`${name.padStart(31)} ${hex(id)} ${`(${TYPES[type] ?? type})`.padEnd(9)}: ${words.join(" ")}`, ...entries];
}

export function controlListLines(controls: Control[], withMenus: boolean): string[] {
  return controls.flatMap((control, index) => [
    ...(control.group === controls[index - 1]?.group ? [] : ["", control.group, ""]),
    ...controlLines(control, withMenus),
  ]);
}

/** An array takes a line for each run along its last dimension. */
export function valueLines(name: string, control: Control): string[] {
  const { value, dims, type } = control;
  if (!Array.isArray(value)) return [`${name}: ${valueText(control)}`];
  const rowLength = dims.at(-1) ?? value.length;
  return Array.from({ length: Math.ceil(value.length / rowLength) }, (_, row) => {
    const outer = dims.slice(0, -1);
    const indices = outer.map(
      (dim, axis) => Math.floor(row / outer.slice(axis + 1).reduce((product, inner) => product * inner, 1)) % dim,
    );
    const items = value
      .slice(row * rowLength, (row + 1) * rowLength)
      .map((item: Wide | string) => String(item).padStart(COLUMN_WIDTHS[type] ?? 0));
    return `${name}${indices.map((index) => `[${index}]`).join("")}: ${items.join(", ")}`;
  });
}
