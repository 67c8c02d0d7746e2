import { hasCode, toProblem } from "../../../protocol/errors.ts";
import type { Size } from "../../../protocol/model/basics.ts";
import { readFormat } from "../../camera/formats.ts";
import { readFrameRate } from "../../camera/parm.ts";
import type { Consumer } from "../../capture/consumers.ts";
import { JPEG_FORMATS } from "../../capture/diagnose.ts";
import type { Stream } from "../../capture/stream.ts";
import { logInternalErrors } from "../../common/errors.ts";
import { within } from "../../common/wait.ts";
import type { Device } from "../../devices/device.ts";
import type { CapturedFrame } from "../../pictures/captured-frame.ts";
import type { Services } from "../../session/services.ts";
import { RateCounter } from "./rate-counter.ts";

/** The wait doubles after each start that fails. A missing or leased camera is not touched, so it keeps the first. */
const [FIRST_RETRY_MS, LAST_RETRY_MS] = [500, 8000];
/** A camera that hangs must not hold up /state. */
const MODE_WAIT_MS = 500;

/** Keeps one camera streaming, as a streamer does, and takes it again after a failure, a replug or a lease. */
export class HeldCamera implements Consumer {
  readonly client = undefined;
  /** Set while this consumer is part of the camera's stream. */
  stream?: Stream;
  /** The size of the latest frame or mode. */
  size: Size = { width: 640, height: 480 };
  readonly captured = new RateCounter();
  #mode = { isCompressed: false, fps: 0 };
  #waiting = new Set<() => void>();
  #retry?: NodeJS.Timeout;
  #retryMs = FIRST_RETRY_MS;
  #loggedCode?: string;
  #isClosed = false;

  /** @param label Names the stand-in in the log. */
  constructor(
    private readonly services: Services,
    private readonly reference: string,
    private readonly label: string,
  ) {}

  find(): Promise<Device> {
    const { registry } = this.services;
    return registry.find(registry.idOf(this.reference));
  }

  async hold(): Promise<void> {
    try {
      const { stream } = await this.find();
      if (this.#isClosed) return;
      stream.add(this);
      this.stream = stream;
      for (const wake of this.#waiting) wake();
    } catch (error) {
      this.fail(error);
    }
  }

  /** Resolves when the camera has been taken again, or after `ms`. */
  nextHold(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = () => {
        clearTimeout(timer);
        this.#waiting.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, ms).unref();
      this.#waiting.add(wake);
    });
  }

  /** Returns the camera's mode, or the last that is known if it does not answer. */
  async readMode(): Promise<{ isCompressed: boolean; fps: number }> {
    const read = async () =>
      (await this.find()).file.read(async (file) => {
        const [format, rate] = [await readFormat(file, "capture"), await readFrameRate(file, "capture")];
        if (!format) return;
        this.size = { width: format.width, height: format.height };
        this.#mode = { isCompressed: JPEG_FORMATS.includes(format.format), fps: rate.fps ?? 0 };
      });
    await within(MODE_WAIT_MS, read()).catch((error) => logInternalErrors(this.services.log, [error]));
    return this.#mode;
  }

  receive({ damaged, isSecondField, mode: { format } }: CapturedFrame): void {
    if (damaged || isSecondField) return;
    this.captured.count();
    const { width, height } = format;
    if (width !== this.size.width || height !== this.size.height) this.size = { width, height };
  }

  tick(): void {
    if (!this.stream?.isLive) return;
    this.#retryMs = FIRST_RETRY_MS;
    this.#loggedCode = undefined;
  }

  fail(error: unknown): void {
    this.stream = undefined;
    if (this.#isClosed) return;
    const { code, message } = toProblem(error);
    if (code !== this.#loggedCode) {
      this.services.log(`${this.label} waits for its camera. ${message}`, "streams");
      logInternalErrors(this.services.log, [error]);
    }
    this.#loggedCode = code;
    if (hasCode(error, "LEASED", "NOT_FOUND", "DEVICE_GONE")) this.#retryMs = FIRST_RETRY_MS;
    this.#retry = setTimeout(() => void this.hold(), this.#retryMs).unref();
    this.#retryMs = Math.min(LAST_RETRY_MS, 2 * this.#retryMs);
  }

  /** The stream itself ends when the registry closes. */
  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#retry);
  }
}
