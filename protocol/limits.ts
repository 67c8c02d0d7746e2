import { V4l2Error } from "./errors.ts";

export const PROTOCOL_VERSION = 1;
export const DEFAULT_PORT = 8740;

/** What a receiver enforces. Each is well above real use; docs/protocol.md lists them for other clients. */
export const LIMITS = {
  /** The largest real request sets an array control of a few hundred kilobytes. */
  requestBytes: 1 << 20,
  /** Before the token is checked, only a hello is expected. */
  helloBytes: 4096,
  /** A 4K JPEG is a few megabytes. */
  replyBytes: 32 << 20,
  /** The deepest real message, a list of modes, nests 8 levels. */
  nesting: 16,
  /** Values in one request, since one byte can declare a value that takes 50 to hold. */
  requestValues: 100_000,
  replyValues: 4_000_000,
  /** The kernel's own limit for one call. */
  controlsPerApply: 1024,
  /** Clients hold further calls back until a reply arrives. */
  callsInFlight: 256,
  /** What those calls may hold together, while a slow camera keeps them waiting. */
  bytesInFlight: 2 << 20,
  /**
   * The same for all connections. Calls no larger than a hello are left out, so that large ones cannot crowd them out.
   */
  allBytesInFlight: 16 << 20,
  /** Two for each connection, so that all can start watching at once. */
  callsPerDevice: 4096,
  /** Some boards have 40 nodes. */
  handlesPerConnection: 128,
  /** Replies that a client has not read yet. */
  queuedOutputBytes: 32 << 20,
  /** Unread replies and unfinished requests of all the main token's connections: an eighth of a 1 GB Raspberry Pi. */
  allQueuedBytes: 128 << 20,
  /** The same for all others. With the waiting frames, it must fit a cap of 256 MB. */
  viewerQueuedBytes: 40 << 20,
  /** Room for a lecture hall of watchers. */
  connections: 2048,
  /** Beyond those while viewers hold any, so that the main token can still be shown. */
  connectionsBeforeHello: 256,
  /** Of all viewers together. Those with the main token are counted apart. */
  viewerCalls: 8192,
  viewerHandles: 8192,
  /** Each open codec holds one of the few instances that its hardware has. */
  viewerCodecs: 4,
  /** HTTP requests that wait behind the one being answered. Browsers send none. */
  pipelinedRequests: 32,
  /** Of one HTTP request. A browser behind two proxies sends about 40. */
  headers: 128,
  /** How long a connection may stay without a valid hello. */
  helloMs: 10_000,
  /** How long an HTTP request's body may take to come. */
  bodyMs: 30_000,
  /** From one address in a minute; more, and its logins are refused until the minute ends. */
  failedLogins: 20,
  /** A token of this length, as a generated one has, cannot be guessed, so it passes a lock-out. */
  strongTokenLength: 32,
  /** Previews and measurements on one open camera. */
  streamsPerHandle: 8,
  /** Enough to hide a long round trip. */
  framesInFlight: 4,
  /** A viewer that asks for no frame for this long is ended, which frees the camera. */
  idleViewerMs: 10_000,
  /** A raw frame can take that long over a slow link. */
  idleRecorderMs: 60_000,
  /** Raw frames that wait for slow clients, of all recordings: about two seconds of 640x480. */
  waitingFrameBytes: 48 << 20,
  /** From the first whole frame. A picture that is still changing then is taken as it is. */
  settleMs: 5000,
  /** A kept stream locks other programs out. This covers a time-lapse of one frame every few minutes. */
  keepSeconds: 300,
  skipFrames: 10_000,
  /** Some cameras take seconds to start. */
  firstFrameMs: 15_000,
  /** A held move that is not renewed for this long is stopped. */
  moveHoldMs: 1500,
  /** The slowest heads take half a minute for a whole turn. */
  travelMs: 60_000,
  measureSeconds: 600,
  /** vivid's profile, with every type of control, is the largest seen: under 100 KB at 4K. */
  profileBytes: 256 << 10,
  profilesPerCamera: 64,
  nameLength: 64,
  leaseSeconds: 86_400,
} as const;

/** UTF-16 takes two bytes for each character. */
export const IMPORT_BYTES = 2 * LIMITS.profileBytes;

export function requireImportable(bytes: number): void {
  if (bytes > IMPORT_BYTES) throw new V4l2Error("LIMIT", `A profile may take ${LIMITS.profileBytes} bytes at most.`);
}
