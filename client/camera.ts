import type { Init, IoctlArgument, IoctlName } from "../codec-as/codec.ts";
import { BufType, SelFlag } from "../codec-as/constants.ts";
import type { Structs } from "../codec-as/generated/structs.ts";
import { invalid, quote, V4l2Error } from "../protocol/errors.ts";
import type { Mode } from "../protocol/model/modes.ts";
import type { ApplyOptions, ApplyResult, ControlInput, FormatRequest, Settings } from "../protocol/model/settings.ts";
import type * as model from "../protocol/types.ts";
import { bufferType } from "../protocol/video/buffer-type.ts";
import type { ModeWish } from "../protocol/video/modes.ts";
import { parseRate, type Rate } from "../protocol/video/rate.ts";
import { selectionTargetCode } from "../protocol/video/selection.ts";
import { Emitter } from "./emitter.ts";
import {
  type FrameOptions,
  type MeasureOptions,
  measure,
  type SnapshotOptions,
  snapshot,
  streamFrames,
} from "./frames.ts";
import { type Handle, travelTime } from "./handle.ts";
import { MoveRenewer } from "./move.ts";
import { CameraProfiles } from "./profiles.ts";
import { type RawFrameOptions, streamRawFrames } from "./raw-frames.ts";
import { withRepeats } from "./repeats.ts";
import { scalingOf } from "./scaling.ts";
import { asV4l2Error, givenParmFields } from "./structs.ts";

type Parm = Structs["v4l2_streamparm"];

export interface QueueOption {
  /** For a device that has both. The default is the first of `info.queues`. */
  queue?: model.Queue;
}

/** What `setControl` returns. `reason` says why the value is not the requested one. */
export interface GrantedControl {
  value: model.ControlValue;
  exact: boolean;
  reason?: string;
  /** The control is a position, and its motor is still moving to `value`. */
  moving?: boolean;
}

/** An open video device. Each method is one round trip, and each setter returns what the driver granted. */
export class Camera extends Emitter<{ change: model.Change }> {
  readonly profiles: CameraProfiles;
  #handle: Handle;
  #moves: MoveRenewer;

  /** @internal */
  constructor(handle: Handle) {
    super();
    this.#handle = handle;
    this.#moves = new MoveRenewer(handle);
    this.profiles = new CameraProfiles(handle);
    handle.onChange = (change) => this.emit("change", change);
  }

  /** What the device is. It follows a replug and a rename. */
  get info(): model.DeviceInfo {
    return this.#handle.info;
  }

  /** The state as of the latest change, while the camera is watched. */
  get current(): model.CameraState | undefined {
    return this.#handle.state;
  }

  /** Like `on("change", listener)`, and resolves once no change can be missed. */
  async watch(listener: (change: model.Change) => void): Promise<model.CameraState> {
    this.on("change", listener);
    await this.#handle.watch();
    return this.current ?? this.state();
  }

  /** @internal */
  protected override listenersChanged(): void {
    if (this.hasListeners("change")) void this.#handle.watch();
    else this.#handle.unwatch();
  }

  /** Everything about the camera, read now. */
  state({ queue }: QueueOption = {}): Promise<model.CameraState> {
    return this.#handle.call("state", { queue });
  }

  /** Runs one of the ioctls that the agent allows. */
  async ioctl<Name extends IoctlName>(name: Name, argument: Init<IoctlArgument<Name>>): Promise<IoctlArgument<Name>> {
    const { ioctls } = this.#handle.host.link.codec;
    if (!Object.hasOwn(ioctls, name)) throw invalid(`${quote(String(name))} is not an ioctl that the codec knows.`);
    const { request, encode, decode } = ioctls[name];
    const data = await this.#handle.call("ioctl", {
      request,
      data: asV4l2Error(() => encode(argument)),
    });
    return asV4l2Error(() => decode(data), "BAD_MESSAGE");
  }

  /** The whole `v4l2_streamparm`, under the kernel's field names. */
  async getParm({ queue }: QueueOption = {}): Promise<Parm> {
    return await this.ioctl("VIDIOC_G_PARM", { type: bufferType(this.info, queue) });
  }

  /** Sets the fields that are given, and keeps the others. `type` follows from `capture` or `output`. */
  async setParm(parm: Init<Parm>): Promise<Parm> {
    const { encode, decode } = this.#handle.host.link.codec.structs.v4l2_streamparm;
    const type = parm.type ?? bufferType(this.info, parm.output ? "output" : parm.capture && "capture");
    const data = asV4l2Error(() => encode({ ...parm, type }));
    const granted = await this.#handle.call("setParm", { data, fields: givenParmFields(parm) });
    return asV4l2Error(() => decode(granted), "BAD_MESSAGE");
  }

  /** The current rate, and the rates that the current format and size offer. */
  getFrameRate({ queue }: QueueOption = {}): Promise<model.FrameRate> {
    return this.#handle.call("frameRate", { queue });
  }

  /** With `strict`, a rate that is not granted as asked fails, and the old one is put back. */
  async setFrameRate(
    rate: Rate,
    { queue = this.info.queues[0], strict }: QueueOption & { strict?: boolean } = {},
  ): Promise<model.GrantedRate> {
    const parm = { type: bufferType(this.info, queue), [queue ?? "capture"]: { timeperframe: parseRate(rate) } };
    return this.#handle.call("setFrameRate", {
      data: this.#handle.host.link.codec.structs.v4l2_streamparm.encode(parm),
      strict,
    });
  }

  /** The intervals of a mode. What is left out is taken from the current one. */
  intervals(
    { format, width, height }: FormatRequest = {},
    { queue, repeats }: QueueOption & { repeats?: boolean } = {},
  ): Promise<model.IntervalChoice[]> {
    return withRepeats(repeats, (more) => this.#handle.call("intervals", { format, width, height, queue, ...more }));
  }

  /**
   * Every format, with its sizes and their intervals unless `formatsOnly` is set. An entry that the driver lists twice
   * is given once, unless `repeats` is set.
   */
  modes({
    queue,
    formatsOnly,
    repeats,
  }: QueueOption & { formatsOnly?: boolean; repeats?: boolean } = {}): Promise<model.FormatModes[]> {
    return withRepeats(repeats, (more) => this.#handle.call("modes", { queue, formatsOnly, ...more }));
  }

  /**
   * Finds the best mode that meets the request, ready for `apply`. Throws NOT_FOUND, naming the nearest modes, if none
   * does.
   */
  chooseMode(wish: ModeWish, { queue }: QueueOption = {}): Promise<Mode> {
    return this.#handle.call("chooseMode", { ...wish, queue });
  }

  /** null while the device has no format. */
  getFormat({ queue }: QueueOption = {}): Promise<model.Format | null> {
    return this.#handle.call("format", { queue });
  }

  /** The format that the driver would grant for this request. It changes nothing. */
  tryFormat({ format, width, height, field }: FormatRequest, { queue }: QueueOption = {}): Promise<model.Format> {
    return this.#handle.call("tryFormat", { format, width, height, field, queue });
  }

  /** Keeps the frame rate, where the new mode has it. */
  async setFormat(
    { format, width, height, field }: FormatRequest,
    options?: QueueOption & { strict?: boolean },
  ): Promise<model.Format> {
    const [, granted] = await Promise.all([
      this.apply({ format, width, height, field }, options),
      this.getFormat(options),
    ]);
    if (!granted) throw new V4l2Error("NO_FORMAT", `${this.info.path} still has no format.`);
    return granted;
  }

  /** The crop and compose rectangles that the driver has, with their bounds and defaults. */
  selections({ queue }: QueueOption = {}): Promise<model.Selections> {
    return this.#handle.call("selections", { queue });
  }

  /** S_SELECTION with its flags. Without flags, `apply({ crop })` does the same and can restore. */
  async setSelection(
    target: "crop" | "compose",
    rect: model.Rect,
    {
      queue = this.info.queues[0],
      atLeast,
      atMost,
      keepConfig,
    }: QueueOption & { atLeast?: boolean; atMost?: boolean; keepConfig?: boolean } = {},
  ): Promise<model.Rect> {
    const type = queue === "output" ? BufType.VIDEO_OUTPUT : BufType.VIDEO_CAPTURE;
    const flags = (atLeast ? SelFlag.GE : 0) | (atMost ? SelFlag.LE : 0) | (keepConfig ? SelFlag.KEEP_CONFIG : 0);
    return (await this.ioctl("VIDIOC_S_SELECTION", { type, target: selectionTargetCode(target), flags, r: rect })).r;
  }

  /** The scale factors and pixel aspect of what is captured. */
  async scaling(): Promise<model.Scaling> {
    const [format, selections] = await Promise.all([
      this.getFormat({ queue: "capture" }),
      this.selections({ queue: "capture" }),
    ]);
    if (!format) throw new V4l2Error("NO_FORMAT", `${this.info.path} has no format yet.`);
    return scalingOf(format, selections);
  }

  /** Inputs, outputs and standards, and the current one of each. `apply` sets them. */
  source(): Promise<model.Source> {
    return this.#handle.call("source", {});
  }

  /** The digital video timings that the current input or output offers. */
  listTimings(): Promise<model.Timings[]> {
    return this.#handle.call("listTimings", {});
  }

  /** Senses the signal on the current input. */
  detect(): Promise<model.Signal> {
    return this.#handle.call("detect", {});
  }

  /** Sets whether the agent's own stream takes on the timings of the signal. It does until this turns it off. */
  async followSignal(follow: boolean): Promise<void> {
    await this.#handle.call("followSignal", { follow });
  }

  /** The EDID of an input or a sub-device's pad, by default the current input's. It is empty while none is set. */
  getEdid({ pad }: { pad?: number } = {}): Promise<Uint8Array> {
    return this.#handle.call("edid", { pad });
  }

  /** Bytes, hexadecimal text, or a type such as "hdmi"; empty clears it. `apply({ edid })` can also restore. */
  async setEdid(edid: Uint8Array | string, { pad }: { pad?: number } = {}): Promise<void> {
    await this.#handle.call("setEdid", { pad, edid });
  }

  /** Every control, with its range and its current value. */
  controls(): Promise<model.Control[]> {
    return this.#handle.call("controls", {});
  }

  /**
   * One control, with its range and its current value.
   * @param control An id, or a name as v4l2-ctl gives it today or did before Linux 5.16.
   */
  async getControl(control: string | number): Promise<model.Control> {
    const [found] = await this.#handle.call("controls", { only: [control] });
    return found as model.Control;
  }

  /** Writes to a slider that queue up behind a slow camera are merged, and all resolve with the last one's result. */
  async setControl(
    control: string | number,
    value: ControlInput,
    { wait }: Pick<ApplyOptions, "wait"> = {},
  ): Promise<GrantedControl> {
    const { granted, exact, adjusted, moving } = await this.#handle.call(
      "setControl",
      { control, value, wait },
      travelTime(wait),
    );
    return {
      value: Object.values(granted.controls ?? {})[0] as model.ControlValue,
      exact,
      ...(adjusted[0] && { reason: adjusted[0].reason }),
      ...(moving && { moving: true }),
    };
  }

  /**
   * Runs motors at these speeds, such as `{ pan_speed: 1 }`, in place of this camera object's last move. They stop at
   * `stopMove`, and when this program hangs, closes the camera or loses its connection.
   */
  move(speeds: Record<string, number>): Promise<ApplyResult> {
    return this.#moves.move(speeds);
  }

  /** Stops the motors that `move` has started. */
  stopMove(): Promise<void> {
    return this.#moves.stop();
  }

  /** Puts these controls back to their defaults, or all but pan, tilt and zoom. */
  resetControls(only?: (string | number)[]): Promise<ApplyResult> {
    return this.#handle.call("resetControls", { only });
  }

  /** Applies the settings in the right order, as one transaction. On failure, the camera's settings are restored. */
  apply(
    settings: Settings,
    { queue, strict, dryRun, partial, wait }: ApplyOptions & QueueOption = {},
  ): Promise<ApplyResult> {
    return this.#handle.call("apply", { settings, queue, strict, dryRun, partial, wait }, travelTime(wait));
  }

  /** The current settings, in the form that `apply` takes. */
  settings({ queue }: QueueOption = {}): Promise<Settings> {
    return this.#handle.call("settings", { queue });
  }

  /**
   * Keeps other people from changing the camera. Call it again to extend the time. A named person's lease covers all
   * their clients, and lasts until it expires. A lease of the main token ends with this connection.
   * @param name What others see. The default is this client's name.
   */
  lease(name?: string, { seconds = 600 } = {}): Promise<model.Lease> {
    return this.#handle.call("lease", { name, seconds });
  }

  /** Ends this client's own lease. With `force`, which needs the main token, it ends anyone's. */
  async release({ force }: { force?: boolean } = {}): Promise<void> {
    await this.#handle.call("release", { force });
  }

  /** The last 200 changes since the agent started, oldest first. */
  history(): Promise<model.HistoryEntry[]> {
    return this.#handle.call("history", {});
  }

  /** Stores a label, which is accepted wherever the camera's id is. null or "" clears it. */
  async rename(label: string | null): Promise<model.DeviceInfo> {
    this.#handle.info = await this.#handle.call("rename", { label });
    return this.info;
  }

  /** Stores how the page turns its view of this camera. It appears in the state as `orientation`. */
  async setOrientation({ rotate, mirror }: Partial<model.Orientation>): Promise<void> {
    await this.#handle.call("setOrientation", { rotate, mirror });
  }

  /** The other programs that have the device open, as far as the agent's user can see them. */
  holders(): Promise<model.Holder[]> {
    return this.#handle.call("holders", {});
  }

  /** Yields live pictures. The camera streams, and other programs cannot use it, until the loop ends. */
  frames(options: FrameOptions = {}): AsyncGenerator<model.Frame, void> {
    return streamFrames(this.#handle, options);
  }

  /** Yields the driver's bytes of every frame. Other programs cannot stream from the camera until the loop ends. */
  rawFrames(options: RawFrameOptions = {}): AsyncGenerator<model.RawFrame, void> {
    return streamRawFrames(this.#handle, options);
  }

  /** One whole picture, as a JPEG file. If it has to start the stream, it waits for the exposure to settle. */
  snapshot(options: SnapshotOptions = {}): Promise<Uint8Array> {
    return snapshot(this.#handle, options);
  }

  /** Streams for a while, then reports the rate that arrived and why it may be lower than the granted rate. */
  measure(options: MeasureOptions = {}): Promise<model.Measurement> {
    return measure(this.#handle, options);
  }

  /** Ends this object's previews, moves and watching, once its earlier calls are done. */
  close(): Promise<void> {
    return this.#handle.close();
  }
}
