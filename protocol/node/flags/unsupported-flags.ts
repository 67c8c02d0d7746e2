// The flags of v4l2-ctl that are not supported, each under its reason. docs/reference/command.md lists the same.

const each = (starts: string, ends: string) => words(starts).flatMap((start) => words(ends).map((end) => start + end));

const words = (text: string) => text.split(" ");

export const UNSUPPORTED_FLAGS: [reason: string, flags: string[]][] = [
  [
    "tuners and modulators are not part of a camera",
    words("get-freq set-freq get-tuner set-tuner tuner-index list-freq-bands get-modulator set-modulator freq-seek"),
  ],
  [
    "the agent does not route audio",
    [...each("get-audio set-audio", "-input -output"), "list-audio-inputs", "list-audio-outputs"],
  ],
  [
    "an overlay writes into the host's video memory",
    [
      ...words("list-formats-overlay find-fb overlay clear-clips clear-bitmap add-clip add-bitmap get-fbuf set-fbuf"),
      ...each("get set try", "-fmt-overlay"),
      ...each("get-cropcap get-crop set-crop", "-overlay -output-overlay"),
    ],
  ],
  [
    "the agent serves video, and not VBI, SDR or metadata",
    [
      ...each("get-fmt set-fmt try-fmt", "-sliced-vbi -sliced-vbi-out -vbi -vbi-out -sdr -sdr-out -meta -meta-out"),
      ...each("list-formats", "-sdr -sdr-out -meta -meta-out"),
      ...words("get-sliced-vbi-cap get-sliced-vbi-out-cap"),
    ],
  ],
  [
    "the agent sends no frames to a device, and runs no encoder or decoder",
    [
      ...words("out-device stream-from stream-from-hdr stream-from-host stream-loop list-patterns"),
      ...each("stream-out", "-pattern -square -border -sav -eav -pixel-aspect -video-aspect -alpha -alpha-red-only"),
      ...each("stream-out", "-rgb-lim-range -hor-speed -vert-speed -perc-fill -buf-caps -mmap -user -dmabuf"),
      ...words("encoder-cmd try-encoder-cmd decoder-cmd try-decoder-cmd"),
    ],
  ],
  [
    "the buffers are the agent's own. Use --stream-mmap and --stream-to",
    [
      ...words("export-device stream-dmabuf stream-buf-caps stream-sleep stream-to-hdr stream-to-host list-buffers"),
      ...each("list-buffers", "-out -vbi -vbi-out -sliced-vbi -sliced-vbi-out -sdr -sdr-out -meta"),
    ],
  ],
  ["the agent follows events itself. Use --watch", words("wait-for-event poll-for-event epoll-for-event")],
  ["a priority ends with its descriptor, and the agent keeps none. Reserve the camera instead", ["set-priority"]],
  ["the answer goes to the host's kernel log, which the agent does not read", ["log-status"]],
  ["the kernel has replaced it by controls. Use -c compression_quality=N", words("get-jpeg-comp set-jpeg-comp")],
  ["an array is read and written whole. Use --json -C, and -c NAME=1,2,3", ["subset"]],
  ["-d takes bus info and ids by itself", ["media-bus-info"]],
];

const SHORT: Record<string, string> = {
  e: "out-device",
  E: "export-device",
  z: "media-bus-info",
  r: "subset",
  F: "get-freq",
  f: "set-freq",
  T: "get-tuner",
  t: "set-tuner",
  B: "get-fmt-sliced-vbi",
  b: "set-fmt-sliced-vbi",
};

/** Why a flag, given by its name or its letter, is not supported. */
export function whyUnsupported(name: string): string | undefined {
  const long = Object.hasOwn(SHORT, name) ? (SHORT[name] as string) : name;
  return UNSUPPORTED_FLAGS.find(([, flags]) => flags.includes(long))?.[0];
}
