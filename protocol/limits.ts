import { V4l2Error } from "./errors.ts";

export const PROTOCOL_VERSION = 1;
export const DEFAULT_PORT = 8740;
/** In a hello's `features`: the agent takes `quality`, `rotate` and `mirror`, and can pace frames to the link. */
export const PACED_FRAMES = "paced-frames";
/** In a hello's `features`: the agent takes `parts` in a hello, and sends `receiving` during a slow request. */
export const PROGRESS = "progress";
/** In a hello's `features`: the agent imports shell scripts. */
export const SCRIPT_IMPORTS = "script-imports";
/** The query of a WebSocket address whose hello will have a token. */
export const TOKEN_FOLLOWS = "auth=hello";

/** What a receiver enforces. Each is well above real use; docs/reference/limits.md lists them for other clients. */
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
  /** The bytes that those calls may hold together while a slow camera keeps them waiting. */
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
  /** The same for viewers and for connections without a token. */
  viewerQueuedBytes: 40 << 20,
  /** Room for a lecture hall of watchers. */
  connections: 2048,
  /** Connections that have shown no token are counted apart. Beyond this number, the oldest is closed. */
  connectionsBeforeHello: 2048,
  /** Enough for the largest request in WebSocket fragments of 4 KiB. Browsers send much larger ones. */
  messageFragments: 256,
  /** Reads from the network for one WebSocket frame. This is enough for the largest request in the smallest packets. */
  frameChunks: 4096,
  /** These count all viewers together. Clients with the main token are not counted. */
  viewerCalls: 8192,
  viewerHandles: 8192,
  /** Each open codec holds one of the few instances that its hardware has. */
  viewerCodecs: 4,
  /** HTTP requests that wait behind the one being answered. Browsers send none. */
  pipelinedRequests: 32,
  /** One client's requests. Those beyond `atOnce` in one turn of the agent's event loop count against the rate. */
  callRate: { atOnce: 16, burst: 20_000, perSecond: 5000 },
  /** An HTTP request costs the agent several times what a call does. */
  httpRate: { atOnce: 4, burst: 3000, perSecond: 500 },
  /** New connections from one address. The burst lets a lecture hall behind one router connect at once. */
  connectionRate: { atOnce: 0, burst: 5000, perSecond: 500 },
  /** A client that has passed its rate is refused, and not listened to, for this long. */
  floodPauseMs: 1000,
  /** The headers of one HTTP request. A browser behind two proxies sends about 40. */
  headers: 128,
  /** How long a connection may stay without a valid hello. */
  helloMs: 10_000,
  /** How long an HTTP request's body may take to come. */
  bodyMs: 30_000,
  /** After this many wrong tokens in a minute, an address is locked out until the minute ends. */
  failedLogins: 20,
  /** A token of this length, as a generated one has, cannot be guessed, so it passes a lock-out. */
  strongTokenLength: 32,
  /** Previews and measurements on one open camera. */
  streamsPerHandle: 8,
  /** A viewer may ask for this many frames ahead, which hides a long round trip. */
  framesInFlight: 16,
  /** A viewer that asks for no frame for this long is ended, which frees the camera. */
  idleViewerMs: 10_000,
  /** The same for a recording. One raw frame can take this long over a slow link. */
  idleRecorderMs: 60_000,
  /** Raw frames that wait for the slow client of one recording: about two seconds of 640x480. */
  waitingFrameBytes: 48 << 20,
  /** How long a snapshot waits, from the first whole frame, for the picture to stop changing. */
  settleMs: 5000,
  /** A stream that `keep` leaves running locks other programs out. This covers a time-lapse of a frame in minutes. */
  keepSeconds: 300,
  skipFrames: 10_000,
  /** Some cameras take seconds to start. */
  firstFrameMs: 15_000,
  /** A held move that is not renewed for this long is stopped. */
  moveHoldMs: 1500,
  /** The slowest heads take half a minute for a whole turn. */
  travelMs: 60_000,
  /** While a streamer is being restarted, the agent says so at least this often. */
  restartingMs: 1000,
  measureSeconds: 600,
  /** vivid's profile, with every type of control, is the largest seen: under 100 KB at 4K. */
  profileBytes: 256 << 10,
  profilesPerCamera: 64,
  /** Room for a lecture hall of named people. */
  tokens: 1000,
  /** Ten years. */
  tokenSeconds: 315_360_000,
  /** How long an embedder's `authorize` may take. */
  authorizeMs: 5000,
  nameLength: 64,
  leaseSeconds: 86_400,
} as const;

/** UTF-16 takes two bytes for each character. */
export const IMPORT_BYTES = 2 * LIMITS.profileBytes;

export function requireImportable(bytes: number): void {
  if (bytes > IMPORT_BYTES) throw new V4l2Error("LIMIT", `A profile may take ${LIMITS.profileBytes} bytes at most.`);
}
