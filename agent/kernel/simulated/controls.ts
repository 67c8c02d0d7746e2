import { CtrlFlag, CtrlType, CtrlWhich, EventType } from "../../../codec-as/constants.ts";
import type { Structs } from "../../../codec-as/generated/structs.ts";
import { NEXT } from "../control-ids.ts";
import { type Call, type Handlers, refuse } from "./driver.ts";

export interface ControlSpec {
  id: number;
  name: string;
  /** The control's type. The default is INTEGER. */
  type?: number;
  min?: number | bigint;
  max?: number | bigint;
  step?: number;
  default?: number | bigint;
  flags?: number;
  /** The menu's entries by index. In an integer menu, they are numbers. */
  menu?: Record<number, string | number>;
  /** For a string, an array or a compound: the default contents. */
  payload?: Uint8Array;
  dims?: number[];
  /** Unless the named control has this value, this one is inactive and refuses writes, as on a UVC camera. */
  needs?: [id: number, value: number];
  /** Gives the value, for a control that does not simply hold what was written, such as a motor's position. */
  live?(): number;
  onWrite?(value: number): void;
}

export class Controls {
  #values = new Map<number, bigint | Uint8Array>();

  constructor(private readonly specs: ControlSpec[]) {
    specs.sort((a, b) => a.id - b.id);
  }

  /** A scalar control's value; undefined if the device lacks it. */
  value(id: number): number | undefined {
    const spec = this.specs.find((candidate) => candidate.id === id);
    return spec && Number(spec.live?.() ?? this.#values.get(id) ?? spec.default ?? 0);
  }

  /** Changes a control's range and clamps its value, as a driver does when the mode changes. */
  modify(id: number, range: Pick<ControlSpec, "min" | "max">, value = this.value(id) ?? 0): void {
    const spec = Object.assign(this.#byId(id), range);
    this.#values.set(id, this.#adjust(spec, BigInt(value)));
  }

  readonly handlers = {
    VIDIOC_QUERY_EXT_CTRL: ({ id }) =>
      this.#query(this.#find((spec) => (id & NEXT ? spec.id > (id & ~NEXT) : spec.id === id))),
    VIDIOC_QUERYMENU: ({ id, index }) => {
      const entry = this.#byId(id).menu?.[index] ?? refuse("EINVAL");
      return typeof entry === "string" ? { name: entry } : { value: entry };
    },
    VIDIOC_G_CTRL: ({ id }) => ({ value: Number(this.#read(this.#scalar(id), CtrlWhich.CUR_VAL)) | 0 }),
    VIDIOC_S_CTRL: ({ id, value }, call) => ({
      value: Number(this.#write(this.#scalar(id), BigInt(value), call, true)) | 0,
    }),
    VIDIOC_G_EXT_CTRLS: (header, call) => this.#each(header, call, (spec) => this.#read(spec, header.which)),
    VIDIOC_TRY_EXT_CTRLS: (header, call) =>
      this.#each(header, call, (spec, given) => this.#write(spec, given, call, false)),
    // As in the kernel, all controls are checked before any is written, and a failed check sets error_idx to count.
    VIDIOC_S_EXT_CTRLS: (header, call) => {
      this.#each(header, call, (spec, given) => this.#write(spec, given, call, false), header.count);
      this.#each(header, call, (spec, given) => this.#write(spec, given, call, true));
    },
  } satisfies Handlers;

  #find(matches: (spec: ControlSpec) => boolean): ControlSpec {
    return this.specs.find(matches) ?? refuse("EINVAL");
  }

  #byId(id: number): ControlSpec {
    return this.#find((spec) => spec.id === id);
  }

  #scalar(id: number): ControlSpec {
    return this.#find((spec) => spec.id === id && !spec.payload && spec.type !== CtrlType.INTEGER64);
  }

  #flags({ flags = 0, payload, needs, type }: ControlSpec): number {
    const inactive = needs && this.value(needs[0]) !== needs[1] ? CtrlFlag.INACTIVE : 0;
    const button = type === CtrlType.BUTTON ? CtrlFlag.WRITE_ONLY | CtrlFlag.EXECUTE_ON_WRITE : 0;
    return flags | inactive | button | (payload ? CtrlFlag.HAS_PAYLOAD : 0);
  }

  #query(spec: ControlSpec) {
    const { id, name, type = CtrlType.INTEGER, min = 0, max = 1, step = 1, dims = [], payload } = spec;
    const elems = dims.reduce((product, dim) => product * dim, 1);
    const elem_size = payload ? payload.length / elems : type === CtrlType.INTEGER64 ? 8 : 4;
    return {
      id,
      name,
      type,
      minimum: min,
      maximum: max,
      step,
      default_value: spec.default ?? 0,
      flags: this.#flags(spec),
      elems,
      elem_size,
      dims,
      nr_of_dims: dims.length,
    };
  }

  #read(spec: ControlSpec, which: number): bigint | Uint8Array {
    if (this.#flags(spec) & CtrlFlag.WRITE_ONLY) refuse("EACCES");
    if (spec.live && which === CtrlWhich.CUR_VAL) return this.#adjust(spec, BigInt(Math.round(spec.live())));
    return (
      (which === CtrlWhich.CUR_VAL ? this.#values.get(spec.id) : undefined) ?? spec.payload ?? BigInt(spec.default ?? 0)
    );
  }

  #adjust({ type, menu, min = 0, max = 1, step }: ControlSpec, value: bigint): bigint {
    if (type === CtrlType.BITMASK) return BigInt.asUintN(32, value) & BigInt(max);
    if (menu && (value < min || value > max)) refuse("ERANGE");
    if (menu) return Number(value) in menu ? value : refuse("EINVAL");
    const [low, high, stride] = [BigInt(min), BigInt(max), BigInt(step || 1)];
    const rounded = low + ((value - low + stride / 2n) / stride) * stride;
    return rounded < low ? low : rounded > high ? high : rounded;
  }

  #write(spec: ControlSpec, given: bigint | Uint8Array, { file }: Call, commit: boolean): bigint | Uint8Array {
    if (this.#flags(spec) & (CtrlFlag.READ_ONLY | CtrlFlag.INACTIVE)) refuse("EACCES");
    const value = typeof given === "bigint" ? this.#adjust(spec, given) : given.slice();
    if (!commit) return value;
    this.#values.set(spec.id, value);
    spec.onWrite?.(Number(value));
    for (const other of this.specs)
      if (other === spec || other.needs?.[0] === spec.id) file.notify(EventType.CTRL, other.id);
    return value;
  }

  #each(
    header: Structs["v4l2_ext_controls"],
    { codec, memory }: Call,
    act: (spec: ControlSpec, given: bigint | Uint8Array) => bigint | Uint8Array,
    errorIndex?: number,
  ): void {
    const { size, encode, decode } = codec.structs.v4l2_ext_control;
    for (let index = 0; index < header.count; index++) {
      memory.set(codec.structs.v4l2_ext_controls.encode({ ...header, error_idx: errorIndex ?? index }));
      const bytes = memory.subarray(Number(header.controls) + index * size).subarray(0, size);
      const entry = decode(bytes);
      const spec = this.#byId(entry.id);
      const isWide = spec.type === CtrlType.INTEGER64;
      if (spec.payload && entry.size < spec.payload.length) refuse("ENOSPC");
      const payload = spec.payload && memory.subarray(Number(entry.ptr)).subarray(0, spec.payload.length);
      const result = act(spec, payload ?? (isWide ? entry.value64 : BigInt(entry.value)));
      if (typeof result === "bigint")
        encode({ id: entry.id, ...(isWide ? { value64: result } : { value: Number(result) | 0 }) }, bytes);
      else payload?.set(result);
    }
  }
}
