import type { Socket } from "node:net";
import { machine } from "node:os";
import { crashesKoffi } from "../kernel/linux/koffi-support.ts";
import type { TcpInfo } from "../kernel/linux/tcp-info.ts";
import { ReaderPace } from "../link/reader-pace.ts";
import { descriptorOf } from "./node-internals.ts";

/** Bytes may wait on the way for this long, which also covers a peer that delays its acknowledgements. */
const QUEUE_MS = 100;
/** A peer reports a wider window unasked only once it has doubled, so any more than half of it may be out of date. */
const OPEN_SHARE = 0.45;
/** A window that stays narrow for this long, with nothing sent, is taken to be the peer's new size. */
const NARROW_MS = 3000;

let tcpInfo: ((fd: number) => TcpInfo | undefined) | undefined;
let isLoading = false;

/** An agent without MJPEG viewers has no need of this, and some systems cannot load it. */
function loadTcpInfo(): void {
  if (isLoading || process.platform !== "linux" || crashesKoffi(machine())) return;
  isLoading = true;
  import("../kernel/linux/tcp-info.ts").then(
    (module) => (tcpInfo = module.tcpInfo),
    () => {},
  );
}

/**
 * Finds out how far a socket's reader is behind. Node knows only of its own buffer, and the kernels at both ends hold
 * seconds more. Where the kernel cannot be asked, Node's buffer is all that counts.
 */
export class Backlog {
  #info?: TcpInfo;
  #pace = new ReaderPace();
  #widestWindow = 0;
  #narrowSince?: number;

  constructor(private readonly socket: Socket | null) {
    loadTcpInfo();
  }

  /** Asks the kernel. The other members tell what it said. */
  update(): this {
    const fd = this.socket ? descriptorOf(this.socket) : undefined;
    this.#info = fd === undefined ? undefined : tcpInfo?.(fd);
    if (!this.#info) return this;
    const { windowBytes, unsentBytes } = this.#info;
    this.#widestWindow = Math.max(this.#widestWindow, windowBytes);
    if (!this.isReaderBehind || unsentBytes || !windowBytes) this.#narrowSince = undefined;
    else if (this.#narrowSince === undefined) this.#narrowSince = performance.now();
    else if (performance.now() - this.#narrowSince > NARROW_MS) this.#widestWindow = windowBytes;
    this.#pace.observe(this.isReaderBehind, this.socket?.bytesWritten ?? 0, this.allowedBytes);
    return this;
  }

  /** Whether what is written now would have to wait, here, in a router, or in the reader's receive buffer. */
  get isBehind(): boolean {
    if (this.socket?.writableLength) return true;
    if (!this.#info) return false;
    const { unsentBytes, bytesInFlight, bytesPerMs, roundTripMs } = this.#info;
    return unsentBytes > 0 || bytesInFlight > bytesPerMs * (roundTripMs + QUEUE_MS) || this.isReaderBehind;
  }

  /** Whether bytes have arrived that the program at the other end has not read. */
  get isReaderBehind(): boolean {
    return this.#info !== undefined && this.#info.windowBytes < OPEN_SHARE * this.#widestWindow;
  }

  /** Whether a slow reader is being given time to empty buffers that TCP does not show. */
  get isPacing(): boolean {
    return this.#pace.isBusy;
  }

  /** How many of the socket's `bytesWritten` have arrived. */
  get arrivedBytes(): number {
    const { bytesWritten = 0, writableLength = 0 } = this.socket ?? {};
    return bytesWritten - writableLength - (this.#info ? this.#info.unsentBytes + this.#info.bytesInFlight : 0);
  }

  /** How many the peer has made room for. This grows only as long as it reads. */
  get allowedBytes(): number {
    return this.arrivedBytes + (this.#info?.windowBytes ?? 0);
  }

  get roundTripMs(): number {
    return this.#info?.roundTripMs ?? 0;
  }
}
