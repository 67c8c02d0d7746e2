import { Controls } from "#built/agent/kernel/simulated/controls";
import { entryAt, type Handlers, refuse, type SimulatedDevice } from "#built/agent/kernel/simulated/driver";
import type { SimulatedKernel } from "#built/agent/kernel/simulated/simulated-kernel";
import { formatModes, Stream, streamHandlers } from "#built/agent/kernel/simulated/stream";
import { Streamer } from "#built/agent/kernel/simulated/streamer";
import { BufType, Cap, Cid, EntityFunction, LinkFlag, Which } from "#built/codec-as/constants";
import { fourcc } from "#built/codec-as/fourcc";
import { type BusMode, RAW_8, RAW_10, rawSensor, type SensorMode } from "./sensors.ts";
import { type GraphLink, topologyHandlers, V4L2_MAJOR } from "./topology.ts";

/** A board's graph, as media-ctl lists it. */
export interface Board {
  driver: string;
  sensor: string;
  modes: SensorMode[];
  lens?: string;
  /** Sub-devices that pass a format from their first pad on. */
  bridges: string[];
  /** Video nodes with pictures. Any other name in a link is a node with metadata. */
  captures: string[];
  /** Such as "csi2:4 -> ch0:0". "=>" is enabled, and "==>" is immutable too. */
  links: string[];
}

const FORMATS = new Map([
  [RAW_10, "RG10"],
  [RAW_8, "RGGB"],
]);
const ARROWS: Record<string, number> = {
  "->": 0,
  "=>": LinkFlag.ENABLED,
  "==>": LinkFlag.ENABLED | LinkFlag.IMMUTABLE,
};
const ANY_SIZE = {
  type: "stepwise" as const,
  min: { width: 16, height: 16 },
  max: { width: 8192, height: 8192 },
  step: { width: 2, height: 2 },
  intervals: [],
};
const BRIDGE_FUNCTION = 0x5002;

let lastMinor = 0;

function bridge() {
  const active = { mode: { code: RAW_8, width: 320, height: 200 } };
  const open = (): Handlers => {
    const states = [{ ...active }, active];
    return {
      VIDIOC_SUBDEV_G_FMT: ({ which }) => ({ format: entryAt(states, which).mode }),
      VIDIOC_SUBDEV_S_FMT({ which, pad, format: { code, width, height } }) {
        if (pad === 0) entryAt(states, which === Which.ACTIVE ? 1 : 0).mode = { code, width, height };
        return { format: entryAt(states, which).mode };
      },
    };
  };
  return { mode: () => active.mode, open };
}

/** @param fed What arrives at it; undefined unless every link on the way is enabled and has one format at both ends. */
function captureDriver(fed: () => BusMode | undefined) {
  const stream = new Stream(
    BufType.VIDEO_CAPTURE,
    [...FORMATS.values()].map((format) => formatModes(format, [ANY_SIZE])),
  );
  const { VIDIOC_ENUM_FMT, VIDIOC_G_FMT, VIDIOC_TRY_FMT, VIDIOC_S_FMT } = streamHandlers(stream);
  const driver = new Streamer(stream, new Controls([])).drive({
    ioctls: { VIDIOC_G_FMT, VIDIOC_TRY_FMT, VIDIOC_S_FMT },
  });
  const ioctls: Handlers = {
    ...driver.ioctls,
    VIDIOC_ENUM_FMT(asked) {
      const only = FORMATS.get(asked.mbus_code);
      return asked.mbus_code
        ? { pixelformat: fourcc(entryAt(only ? [only] : [], asked.index)) }
        : VIDIOC_ENUM_FMT(asked);
    },
    VIDIOC_STREAMON(argument, call) {
      const [{ code, width, height }, { picture }] = [fed() ?? refuse("EPIPE"), stream];
      if (FORMATS.get(code) !== picture.format || width !== picture.width || height !== picture.height) refuse("EPIPE");
      return driver.ioctls.VIDIOC_STREAMON?.(argument, call);
    },
  };
  return { ...driver, ioctls };
}

/** Returns each part's path by its name, the media node's, and the links as they are at any time. */
export function plugBoard(kernel: SimulatedKernel, board: Board) {
  const parsed = board.links.map((text) => /^(.+):(\d+) (\S+>) (.+):(\d+)$/.exec(text) ?? refuse("EINVAL"));
  const names = [
    ...new Set([...parsed.flatMap(([, from = "", , , to = ""]) => [from, to]), ...(board.lens ? [board.lens] : [])]),
  ];
  const links = parsed.map(
    ([, from = "", out, arrow = "", to = "", into]): GraphLink => ({
      source: [names.indexOf(from), Number(out)],
      sink: [names.indexOf(to), Number(into)],
      flags: ARROWS[arrow] ?? 0,
    }),
  );
  const sensor = rawSensor(board.modes);
  const bridges = new Map(board.bridges.map((name) => [name, bridge()]));
  const lens = new Controls([{ id: Cid.FOCUS_ABSOLUTE, name: "Focus, Absolute", max: 1023 }]);

  function fedTo(entity: number): BusMode | undefined {
    const link = links.find(({ sink, flags }) => sink[0] === entity && sink[1] === 0 && flags & LinkFlag.ENABLED);
    const from = link && names[link.source[0]];
    if (!link || from === board.sensor) return link && sensor.mode();
    const [own, arriving] = [bridges.get(from ?? "")?.mode(), fedTo(link.source[0])];
    return JSON.stringify(own) === JSON.stringify(arriving) ? own : undefined;
  }

  const device = (name: string, minor: number, deviceCaps: number, open: SimulatedDevice["open"]): SimulatedDevice => ({
    name,
    driverName: board.driver,
    bus: `platform:${board.driver}`,
    deviceCaps,
    number: `${V4L2_MAJOR}:${minor}`,
    open,
  });
  const subdevices = new Map<string | undefined, [role: number, open: () => Handlers]>([
    [board.sensor, [EntityFunction.CAM_SENSOR, () => sensor.ioctls]],
    [board.lens, [EntityFunction.LENS, () => lens.handlers]],
    ...[...bridges].map(([name, { open }]): [string, [number, () => Handlers]] => [name, [BRIDGE_FUNCTION, open]]),
  ]);
  const entities = names.map((name) => ({
    name,
    function: subdevices.get(name)?.[0] ?? EntityFunction.IO_V4L,
    minor: ++lastMinor,
  }));
  const handlers = topologyHandlers(
    entities,
    links,
    board.lens ? [[names.indexOf(board.sensor), names.indexOf(board.lens)]] : [],
  );
  const controller = kernel.plugMediaNode(
    "media",
    device(board.driver, 0, 0, () => ({ ioctls: handlers })),
  );
  const paths = entities.map(({ name, minor }, index) => {
    const [, open] = subdevices.get(name) ?? [];
    if (open)
      return [
        name,
        kernel.plugMediaNode(
          "v4l-subdev",
          device(name, minor, 0, () => ({ ioctls: open() })),
        ),
      ];
    const isCapture = board.captures.includes(name);
    const driver = isCapture ? captureDriver(() => fedTo(index)) : { ioctls: {} };
    return [
      name,
      kernel.plug(
        device(
          name,
          minor,
          (isCapture ? Cap.VIDEO_CAPTURE : Cap.META_CAPTURE) | Cap.STREAMING | Cap.IO_MC,
          () => driver,
        ),
      ),
    ];
  });
  return { paths: Object.fromEntries(paths) as Record<string, string>, controller, links };
}
