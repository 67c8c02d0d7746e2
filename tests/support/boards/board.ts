import { isDeepStrictEqual } from "node:util";
import { Controls } from "#built/agent/kernel/simulated/controls";
import { entryAt, type Handlers, refuse, type SimulatedDevice } from "#built/agent/kernel/simulated/driver";
import type { SimulatedKernel } from "#built/agent/kernel/simulated/simulated-kernel";
import { formatModes, Stream, streamHandlers } from "#built/agent/kernel/simulated/stream";
import { Streamer } from "#built/agent/kernel/simulated/streamer";
import { BufType, Cap, Cid, EntityFunction, LinkFlag } from "#built/codec-as/constants";
import { fourcc } from "#built/codec-as/fourcc";
import { type BusMode, RAW_8, RAW_10, rawSensor, type SensorMode } from "./sensors.ts";
import { type GraphLink, topologyHandlers, V4L2_MAJOR } from "./topology.ts";

/** A board's graph, as media-ctl lists it. */
export interface Board {
  driver: string;
  sensor: string;
  modes: SensorMode[];
  lens?: string;
  /** For each sub-device on the way: the source pads that each of its sink pads passes its format to. */
  bridges: Record<string, Record<number, number[]>>;
  /** The formats after a boot of the pads that carry no picture, by names such as "csi2:1". */
  dataPads?: Record<string, BusMode>;
  /** As on a Pi 5, no frame comes until every node with an enabled link streams. */
  waitsForLinkedNodes?: boolean;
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

let lastMinor = 0;

/** A pad that is in neither list has no format, as a pad for parameters or statistics has none. */
function bridge(passes: Record<number, number[]>, dataAt: (pad: number) => BusMode | undefined) {
  const pads = Object.entries(passes).flatMap(([sink, sources]) => [Number(sink), ...sources]);
  const afterBoot = () => new Map(pads.map((pad) => [pad, dataAt(pad) ?? { code: RAW_8, width: 320, height: 200 }]));
  const active = afterBoot();
  const open = (): Handlers => {
    const states = [afterBoot(), active];
    const read = (which: number, pad: number) => ({
      format: { ...(entryAt(states, which).get(pad) ?? refuse("EINVAL")), field: 1 },
    });
    return {
      VIDIOC_SUBDEV_G_FMT: ({ which, pad }) => read(which, pad),
      VIDIOC_SUBDEV_S_FMT({ which, pad, format: { code, width, height } }) {
        for (const each of passes[pad] ? [pad, ...passes[pad]] : [])
          entryAt(states, which).set(each, { code, width, height });
        return read(which, pad);
      },
    };
  };
  return { modeAt: (pad: number) => active.get(pad), open };
}

/**
 * @param validate Refuses a pipeline as the media core does, or returns the mode that arrives.
 * @param isWaiting Whether the receiver waits for another node.
 */
function captureDriver(validate: () => BusMode, isWaiting: () => boolean) {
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
      const [{ code, width, height }, { picture }] = [validate(), stream];
      if (FORMATS.get(code) !== picture.format || width !== picture.width || height !== picture.height) refuse("EPIPE");
      return isWaiting() ? undefined : driver.ioctls.VIDIOC_STREAMON?.(argument, call);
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
  const sensor = rawSensor(board.modes, board.dataPads?.[`${board.sensor}:1`]);
  const bridges = new Map(
    Object.entries(board.bridges).map(([name, passes]) => [
      name,
      bridge(passes, (pad) => board.dataPads?.[`${name}:${pad}`]),
    ]),
  );
  const lens = new Controls([{ id: Cid.FOCUS_ABSOLUTE, name: "Focus, Absolute", max: 1023 }]);

  const enabled = () => links.filter(({ flags }) => flags & LinkFlag.ENABLED);
  const modeAt = ([entity, pad]: GraphLink["sink"]) =>
    (names[entity] === board.sensor ? sensor : bridges.get(names[entity] ?? ""))?.modeAt(pad);

  /** Like the media core, it checks every enabled link that is joined to the node, in whichever direction. */
  function validate(node: number): BusMode {
    const joined = new Set([node]);
    for (const entity of joined) {
      for (const { source, sink } of enabled().filter((link) => link.source[0] === entity || link.sink[0] === entity)) {
        joined.add(source[0]).add(sink[0]);
        const [sent, expected] = [modeAt(source), modeAt(sink)];
        if (sent && expected && !isDeepStrictEqual(sent, expected)) refuse("EPIPE");
      }
    }
    const last = joined.has(names.indexOf(board.sensor)) && enabled().find(({ sink }) => sink[0] === node);
    return (last && modeAt(last.source)) || refuse("ENOLINK");
  }

  const waitsBeside = (node: number) =>
    board.waitsForLinkedNodes === true &&
    enabled().some(({ source, sink }) =>
      [source[0], sink[0]].some((entity) => entity !== node && !subdevices.has(names[entity])),
    );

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
    ...[...bridges].map(([name, { open }]): [string, [number, () => Handlers]] => [
      name,
      [EntityFunction.VID_IF_BRIDGE, open],
    ]),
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
    const driver = isCapture
      ? captureDriver(
          () => validate(index),
          () => waitsBeside(index),
        )
      : { ioctls: {} };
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
