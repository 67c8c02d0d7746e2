// What a client may send. Unknown keys are refused, so that a misspelt setting is never silently dropped.
import * as v from "valibot";
import { LIMITS } from "../limits.ts";
import { suggestion } from "../text/names.ts";
import { faultIn, OPTION_RANGES, ROTATIONS } from "../video/picture-options.ts";

/** A range check in one step, which is faster than a pipe of four. `range` is read to build the JSON schema. */
function ranged(range: { min: number; max: number; isWhole: boolean }) {
  const message = (issue: v.BaseIssue<unknown>) => `${faultIn(range, issue.input)}, not ${issue.received}`;
  return Object.assign(
    v.custom<number>((value) => !faultIn(range, value), message),
    { range },
  );
}

const integer = (min: number, max: number) => ranged({ min, max, isWhole: true });

function fields<const Entries extends v.ObjectEntries>(entries: Entries) {
  return v.strictObject(entries, (issue) => {
    if (issue.expected === "never") return `is not known.${suggestion(String(issue.input), Object.keys(entries))}`;
    return issue.expected === "Object" ? `must be a map, not ${issue.received}` : "is missing";
  });
}

const u32 = integer(0, 0xffff_ffff);
const s32 = integer(-(2 ** 31), 2 ** 31 - 1);
const text = v.pipe(v.string(), v.maxLength(4096));
const name = v.pipe(
  v.string(),
  v.nonEmpty("must not be empty"),
  v.maxLength(LIMITS.nameLength, `may have ${LIMITS.nameLength} characters at most`),
);

export { name as nameSchema };

const flag = v.optional(v.boolean());
const bytes: v.GenericSchema<Uint8Array> = v.instance(Uint8Array, "must be binary");
const wide = v.union([v.number(), v.bigint()]);
const fraction = fields({ numerator: u32, denominator: u32 });
const size = { width: u32, height: u32 };
const area = v.union([v.literal("default"), v.partial(fields({ left: s32, top: s32, ...size }))]);
const controlKey = v.union([u32, text]);
const controlInput = v.union([wide, v.boolean(), v.string(), bytes, v.array(wide), v.array(v.string()), fields(size)]);
const edid = v.union([bytes, v.pipe(v.string(), v.maxLength(LIMITS.profileBytes))]);
const indexOrName = v.optional(v.union([u32, text]));
const formatRequest = {
  /** A fourcc, or "any" for one that reaches the size and rate. */
  format: v.optional(text),
  width: v.optional(u32),
  height: v.optional(u32),
  field: v.optional(u32),
};

const rate = v.optional(v.union([v.number(), text, fraction, v.object({ interval: fraction })]));

export const settingsSchema = fields({
  /** An index or a name. */
  input: indexOrName,
  output: indexOrName,
  /** The EDID of the selected input, as bytes, hexadecimal text or a type such as "hdmi". An empty one clears it. */
  edid: v.optional(edid),
  /** A name such as "PAL", or a v4l2_std_id. */
  standard: v.optional(v.union([wide, text])),
  /** A name such as "1280x720p60", an index into the list, or v4l2_bt_timings. */
  timings: v.optional(v.union([u32, text, v.record(text, v.union([v.number(), fraction]))])),
  ...formatRequest,
  crop: v.optional(area),
  compose: v.optional(area),
  fps: rate,
  /** By name or id. */
  controls: v.optional(
    v.pipe(
      v.record(text, controlInput),
      v.maxEntries(LIMITS.controlsPerApply, `may hold ${LIMITS.controlsPerApply} controls at most`),
    ),
  ),
});

const outOfRange = `must be from 0.1 to ${LIMITS.measureSeconds}`;
const duration = v.pipe(v.number(), v.minValue(0.1, outOfRange), v.maxValue(LIMITS.measureSeconds, outOfRange));

const pictureOption = (name: keyof typeof OPTION_RANGES) => v.optional(ranged(OPTION_RANGES[name]));

const [width, skip, fps] = [pictureOption("width"), pictureOption("skip"), pictureOption("fps")];
const appearance = {
  width,
  quality: v.optional(
    v.union(
      [v.literal("auto"), ranged(OPTION_RANGES.quality)],
      (issue) => `must be "auto" or an integer from 1 to 100, not ${issue.received}`,
    ),
  ),
  rotate: v.optional(v.picklist(ROTATIONS, (issue) => `must be 0, 90, 180 or 270, not ${issue.received}`)),
  mirror: flag,
};
export const snapshotOptions = fields({ ...appearance, skip, keep: pictureOption("keep") });
export const frameOptions = fields({ skip, keep: pictureOption("keep") });
export const viewerOptions = fields({ ...appearance, fps });
export type SnapshotOptions = v.InferOutput<typeof snapshotOptions>;
export type ViewerOptions = v.InferOutput<typeof viewerOptions>;

const milliseconds = v.optional(ranged({ min: 0, max: 3_600_000, isWhole: false }));
const applyOptions = { strict: flag, dryRun: flag, partial: flag, wait: flag };
const handle = { handle: u32 };
const queue = { ...handle, queue: v.optional(v.picklist(["capture", "output"])) };

/** A named person, as a new token or an embedder's `authorize` describes one. */
export const identitySchema = fields({
  name,
  role: v.picklist(["view", "control"], 'must be "view" or "control"'),
  devices: v.optional(v.pipe(v.array(text), v.maxLength(LIMITS.handlesPerConnection))),
});

export const PARM_FIELDS = ["mode", "timeperframe", "extendedmode", "buffers"] as const;

/** Each method's parameters. */
export const requestSchemas = {
  // Unknown keys are allowed here, so that a newer client can add fields.
  hello: v.object({ version: u32, token: v.optional(text), client: v.optional(name), parts: flag }),
  ping: fields({}),
  devices: fields({ watch: flag }),
  activity: fields({ probe: flag }),
  tokens: fields({}),
  createToken: fields({ ...identitySchema.entries, seconds: v.optional(integer(1, LIMITS.tokenSeconds)) }),
  revokeToken: fields({ name }),
  open: fields({ device: text, anyNode: flag }),
  media: fields({ device: text }),
  close: fields(handle),
  ioctl: fields({ ...handle, request: u32, data: bytes }),
  setParm: fields({ ...handle, data: bytes, fields: v.array(v.picklist(PARM_FIELDS)) }),
  frameRate: fields(queue),
  setFrameRate: fields({ ...handle, data: bytes, strict: flag }),
  intervals: fields({ ...queue, ...formatRequest, repeats: flag }),
  modes: fields({ ...queue, formatsOnly: flag, repeats: flag }),
  chooseMode: fields({ ...queue, ...formatRequest, fps: rate }),
  format: fields(queue),
  tryFormat: fields({ ...queue, ...formatRequest }),
  selections: fields(queue),
  source: fields(handle),
  listTimings: fields(handle),
  detect: fields(handle),
  followSignal: fields({ ...handle, follow: v.boolean() }),
  edid: fields({ ...handle, pad: v.optional(u32) }),
  setEdid: fields({ ...handle, pad: v.optional(u32), edid }),
  controls: fields({ ...handle, only: v.optional(v.pipe(v.array(controlKey), v.maxLength(LIMITS.controlsPerApply))) }),
  setControl: fields({ ...handle, control: controlKey, value: controlInput, wait: flag }),
  resetControls: fields({
    ...handle,
    only: v.optional(v.pipe(v.array(controlKey), v.maxLength(LIMITS.controlsPerApply))),
  }),
  move: fields({ ...handle, speeds: v.pipe(v.record(text, s32), v.maxEntries(LIMITS.controlsPerApply)) }),
  renewMove: fields(handle),
  stopMove: fields(handle),
  apply: fields({ ...queue, settings: settingsSchema, ...applyOptions }),
  settings: fields(queue),
  state: fields(queue),
  watch: fields(handle),
  unwatch: fields(handle),
  lease: fields({ ...handle, name: v.optional(name), seconds: integer(1, LIMITS.leaseSeconds) }),
  release: fields({ ...handle, force: flag }),
  history: fields(handle),
  setOrientation: fields({ ...handle, rotate: appearance.rotate, mirror: flag }),
  rename: fields({ ...handle, label: v.nullable(text) }),
  profiles: fields(handle),
  saveProfile: fields({ ...handle, name, settings: v.optional(settingsSchema) }),
  applyProfile: fields({ ...handle, name, ...applyOptions }),
  deleteProfile: fields({ ...handle, name }),
  setDefaultProfile: fields({ ...handle, name: v.nullable(name) }),
  exportProfile: fields({ ...handle, name }),
  importProfile: fields({
    ...handle,
    data: bytes,
    name: v.optional(name),
    defaultName: v.optional(name),
    replace: flag,
  }),
  holders: fields(handle),
  nextFrame: fields({
    ...handle,
    viewer: u32,
    ...viewerOptions.entries,
    states: flag,
    /** The link's round trip when it is idle. With it, the agent sends frames no faster than the link carries them. */
    roundTripMs: milliseconds,
    /** Says that the oldest unconfirmed frame has arrived, and how long ago. */
    receivedMsAgo: milliseconds,
  }),
  nextRawFrame: fields({ ...handle, viewer: u32, start: flag, skip, fps, states: flag }),
  snapshot: fields({ ...handle, viewer: v.optional(u32), ...snapshotOptions.entries }),
  stopFrames: fields({ ...handle, viewer: u32 }),
  measure: fields({ ...handle, seconds: duration, viewer: v.optional(u32), progress: flag }),
};

export type Method = keyof typeof requestSchemas;
export type Params<Name extends Method> = v.InferOutput<(typeof requestSchemas)[Name]>;
