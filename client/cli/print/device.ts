import { Cap, Mode, type Structs } from "../../../codec-as/index.ts";
import type { DeviceInfo, Rect } from "../../index.ts";
import { fpsText, hex, rows, typeName, versionText } from "./words.ts";

/** Each capability's bit, in the order in which v4l2-ctl lists them. */
const CAPABILITIES: [number, string][] = [
  [0, "Video Capture"],
  [12, "Video Capture Multiplanar"],
  [1, "Video Output"],
  [13, "Video Output Multiplanar"],
  [15, "Video Memory-to-Memory"],
  [14, "Video Memory-to-Memory Multiplanar"],
  [2, "Video Overlay"],
  [9, "Video Output Overlay"],
  [4, "VBI Capture"],
  [5, "VBI Output"],
  [6, "Sliced VBI Capture"],
  [7, "Sliced VBI Output"],
  [8, "RDS Capture"],
  [11, "RDS Output"],
  [20, "SDR Capture"],
  [22, "SDR Output"],
  [23, "Metadata Capture"],
  [27, "Metadata Output"],
  [16, "Tuner"],
  [28, "Touch Device"],
  [10, "HW Frequency Seek"],
  [19, "Modulator"],
  [17, "Audio"],
  [18, "Radio"],
  [29, "I/O MC"],
  [24, "Read/Write"],
  [26, "Streaming"],
  [21, "Extended Pix Format"],
  [31, "Device Capabilities"],
];

export function infoLines({
  driver,
  name,
  card = name,
  kind,
  bus,
  version,
  capabilities,
  deviceCaps,
}: DeviceInfo): string[] {
  const caps = (label: string, bits: number) => [
    ...rows(17, [[label, hex(bits)]]),
    ...CAPABILITIES.flatMap(([bit, text]) => ((bits >>> bit) & 1 ? `\t\t${text}` : [])),
  ];
  const release: [string, string] = ["Driver version", versionText(version)];
  if (kind === "subdevice") return ["Driver Info:", ...rows(17, [release, ["Capabilities", hex(capabilities)]])];
  return [
    "Driver Info:",
    ...rows(17, [["Driver name", driver], ["Card type", card], ["Bus info", bus], release]),
    ...caps("Capabilities", capabilities),
    ...(capabilities & Cap.DEVICE_CAPS ? caps("Device Caps", deviceCaps) : []),
  ];
}

/** Lists nodes grouped by their hardware. `controllers` maps a device's id to its media node. */
export function deviceListLines(devices: DeviceInfo[], controllers: Map<string, string>): string[] {
  const byPath = [...devices].sort((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }));
  const hardware = ({ bus, id }: DeviceInfo) => bus || id;
  return [...new Set(byPath.map(hardware))].sort().flatMap((key) => {
    const nodes = byPath.filter((device) => hardware(device) === key);
    const lines = nodes.map(
      ({ path, label, problem }) => `\t${path}${label ? ` "${label}"` : ""}${problem ? ` (${problem.message})` : ""}`,
    );
    return [
      `${nodes[0]?.card ?? nodes[0]?.name} (${nodes[0]?.bus})${nodes[0]?.simulated ? " [simulated]" : ""}:`,
      ...lines,
      ...new Set(nodes.flatMap(({ id }) => (controllers.has(id) ? `\t${controllers.get(id)}` : []))),
      "",
    ];
  });
}

export function parmLines({ capture, output }: Structs["v4l2_streamparm"]): string[] {
  const { capability = 0, timeperframe = { numerator: 0, denominator: 0 } } = capture ?? output ?? {};
  const { numerator, denominator } = timeperframe;
  const all: [string, string | number | false][] = [
    ["Capabilities", (capability & Cap.TIMEPERFRAME) !== 0 && "timeperframe"],
    [
      capture ? "Capture mode" : "Output mode",
      ((capture?.capturemode ?? output?.outputmode ?? 0) & Mode.HIGHQUALITY) !== 0 && "high quality",
    ],
    [
      "Frames per second",
      `${numerator && denominator ? fpsText(timeperframe) : "invalid"} (${denominator}/${numerator})`,
    ],
    [capture ? "Read buffers" : "Write buffers", capture?.readbuffers ?? output?.writebuffers ?? 0],
  ];
  return [
    `Streaming Parameters ${typeName(capture ? "capture" : "output")}:`,
    ...rows(
      17,
      all.filter((row): row is [string, string | number] => row[1] !== false),
    ),
  ];
}

export const rectText = ({ left, top, width, height }: Rect) =>
  `Left ${left}, Top ${top}, Width ${width}, Height ${height}`;

export function cropcapLines(queue: string, { bounds, defrect, pixelaspect }: Structs["v4l2_cropcap"]): string[] {
  return [
    `Crop Capability ${typeName(queue)}:`,
    ...rows(12, [
      ["Bounds", rectText(bounds)],
      ["Default", rectText(defrect)],
      ["Pixel Aspect", `${pixelaspect.numerator}/${pixelaspect.denominator}`],
    ]),
  ];
}

export const selectionLine = (queue: string, target: string, rect: Rect) =>
  `Selection ${typeName(queue)}: ${target}, ${rectText(rect)}, Flags: `;
