// What a command line says about the camera that a program streams. A command line may hold a password, so nothing
// here returns any of it but device paths and a port.
import { basename } from "node:path";

interface KnownStreamer {
  name: string;
  /** Matches the file name of the program, or of its script. */
  program: RegExp;
  /** The devices that it streams. It is absent if the program takes them from elsewhere, such as a file. */
  devices?(args: string[]): string[];
  /** Where it serves MJPEG of the device with this index in `devices`. */
  http?(args: string[], index: number): { port: string; path: string } | undefined;
  /** It runs on many hosts without using a camera, so it is the last guess. */
  isOftenIdle?: boolean;
}

const DEFAULT_DEVICE = "/dev/video0";

/** The values of an option, in each of getopt's spellings: -d X, -dX, --device X and --device=X. */
function values(args: string[], ...names: string[]): string[] {
  return args.flatMap((arg, at) => {
    if (names.includes(arg)) return args[at + 1] ?? [];
    const long = names.find((name) => arg.startsWith(`${name}=`));
    if (long) return arg.slice(long.length + 1);
    return names.some((name) => name.length === 2 && arg.startsWith(name)) ? arg.slice(2) : [];
  });
}

const option = (args: string[], ...names: string[]) => values(args, ...names).at(-1);
const words = (args: string[]) => args.flatMap((arg) => arg.split(/\s+/));

/** Splits arguments into groups, each of which starts with a word that matches. */
function groups(args: string[], start: RegExp): string[][] {
  const found: string[][] = [];
  for (const word of words(args)) {
    if (start.test(word)) found.push([]);
    found.at(-1)?.push(word);
  }
  return found;
}

/** Each of mjpg-streamer's plugins gets its options in one quoted argument. */
const plugins = (args: string[], name: RegExp) =>
  groups(args, /(in|out)put_\w+\.so$/).filter(([plugin = ""]) => name.test(plugin));

function mjpgStreamerDevices(args: string[]): string[] {
  const inputs = plugins(args, /input_\w+\.so$/);
  if (inputs.length === 0) return [DEFAULT_DEVICE];
  return inputs.map(([plugin = "", ...options]) =>
    plugin.endsWith("input_uvc.so") ? (option(options, "-d", "-device", "--device") ?? DEFAULT_DEVICE) : "",
  );
}

function gstreamerDevices(args: string[]): string[] {
  const sources = groups(args, /^(v4l2src|!)$/).filter(([element]) => element === "v4l2src");
  return sources.map((source) => /\bdevice ?= ?["']?([^\s"'!]+)/.exec(source.join(" "))?.[1] ?? DEFAULT_DEVICE);
}

function v4l2CtlDevices(args: string[]): string[] {
  const device = option(args, "-d", "--device") ?? DEFAULT_DEVICE;
  if (!args.some((arg) => /^--stream-(out-)?(mmap|user|dmabuf)/.test(arg))) return [];
  return [/^\d+$/.test(device) ? `/dev/video${device}` : device];
}

const KNOWN_STREAMERS: KnownStreamer[] = [
  {
    name: "ustreamer",
    program: /^ustreamer(\.bin)?$/,
    devices: (args) => [option(args, "-d", "--device") ?? DEFAULT_DEVICE],
    http: (args) =>
      option(args, "-U", "--unix")
        ? undefined
        : { port: option(args, "-p", "--port") ?? "8080", path: "/stream?extra_headers=1" },
  },
  {
    name: "mjpg-streamer",
    program: /^mjpg[_-]streamer$/,
    devices: mjpgStreamerDevices,
    http: (args, index) => ({
      port: option(plugins(args, /output_http\.so$/)[0] ?? [], "-p", "-port", "--port") ?? "8080",
      path: index ? `/?action=stream_${index}` : "/?action=stream",
    }),
  },
  {
    name: "camera-streamer",
    program: /^camera-streamer$/,
    devices: (args) =>
      option(args, "--camera-type", "-camera-type") === "libcamera"
        ? []
        : [option(args, "--camera-path", "-camera-path") || DEFAULT_DEVICE],
    http: (args) => ({ port: option(args, "--http-port", "-http-port") ?? "8080", path: "/stream" }),
  },
  // These two use libcamera, so they are found by its lock on the media node.
  {
    name: "spyglass",
    program: /^spyglass$/,
    devices: () => [],
    http: (args) => ({ port: option(args, "-p", "--port") ?? "8080", path: "/stream" }),
  },
  { name: "MediaMTX", program: /^mtxrpicam$/, devices: () => [] },
  { name: "motion", program: /^motion(plus)?$/, http: () => ({ port: "8081", path: "/stream" }) },
  // Its picture's URL needs the name of a stream, which is only in its configuration.
  { name: "go2rtc", program: /^go2rtc(_linux_\w+)?$/ },
  // MediaMTX and go2rtc run it too, and the holder's unit then says so.
  { name: "ffmpeg", program: /^ffmpeg$/, devices: (args) => values(args, "-i") },
  { name: "GStreamer", program: /^gst-launch(-[\d.]+)?$/, devices: gstreamerDevices },
  { name: "v4l2-ctl", program: /^v4l2-ctl$/, devices: v4l2CtlDevices },
  { name: "PipeWire", program: /^pipewire$/, isOftenIdle: true },
];

const INTERPRETER = /^(python[\d.]*|node(js)?)$/;

/** These have a device among their arguments only to pass it on, or to look at it. */
const NEVER_STREAMS = new Set(
  [
    "sh bash dash ash zsh ksh fish busybox sudo doas su runuser setpriv env nice nohup timeout time watch xargs flock",
    "ssh screen tmux script strace gdb systemd-run docker podman tini dumb-init npm npx",
    "vi vim nvim nano emacs less more man grep tail ls fuser lsof udevadm journalctl inotifywait v4l2-remote",
  ].flatMap((line) => line.split(" ")),
);

/** How strongly a command line suggests that its program streams a device. */
export const Evidence = { NONE: 0, OFTEN_IDLE: 1, ANY_DEVICE: 2, NAMES_DEVICE: 3, STREAMS_DEVICE: 4 } as const;

export interface Recognition {
  /** Absent for a program that is not in the table. */
  name?: string;
  evidence: number;
  http?: { port: number; path: string };
}

function programAndArguments(argv: string[]): [string, string[]] {
  // A program that sets its title leaves one string, such as "prefix: ustreamer -d /dev/video0".
  const isTitle = argv.filter(Boolean).length === 1;
  const [first = "", ...args] = isTitle ? words([argv.join("").replace(/^\S+: /, "")]) : argv;
  const script = INTERPRETER.test(basename(first)) ? args.findIndex((arg) => !arg.startsWith("-")) : -1;
  if (script < 0) return [basename(first), args];
  return [basename((args[script] ?? "").replace(/\/run\.py$/, "")), args.slice(script + 1)];
}

/** @param isDevice Says whether a path leads to the device in question. */
export function recognise(argv: string[], isDevice: (path: string) => boolean): Recognition {
  const [program, args] = programAndArguments(argv);
  const known = KNOWN_STREAMERS.find((row) => row.program.test(program));
  if (!known) {
    const paths = NEVER_STREAMS.has(program) ? [] : args.flatMap((arg) => arg.match(/\/dev\/[^\s"',&?!;]+/g) ?? []);
    return { evidence: paths.some(isDevice) ? Evidence.NAMES_DEVICE : Evidence.NONE };
  }
  const index = known.devices?.(args).findIndex(isDevice) ?? -1;
  const otherwise = known.devices ? Evidence.NONE : known.isOftenIdle ? Evidence.OFTEN_IDLE : Evidence.ANY_DEVICE;
  const http = known.http?.(args, Math.max(0, index));
  return {
    name: known.name,
    evidence: index < 0 ? otherwise : Evidence.STREAMS_DEVICE,
    http: http && { port: Number(http.port), path: http.path },
  };
}
