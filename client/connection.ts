import { fromProblem, invalid, V4l2Error } from "../protocol/errors.ts";
import { LIMITS } from "../protocol/limits.ts";
import type { Method, Params } from "../protocol/messages/requests.ts";
import {
  agentMessage,
  type EventData,
  type EventName,
  eventShapes,
  type Result,
  resultShapes,
} from "../protocol/messages/results.ts";
import type { Shape } from "../protocol/model/shapes.ts";
import { decodeMessage, encodeMessage } from "../protocol/wire/msgpack.ts";
import { MessageParts } from "../protocol/wire/parts.ts";
import { timerDelay } from "../protocol/wire/timer-delay.ts";
import type { Transport } from "../protocol/wire/transport.ts";
import { explainRefusal } from "./older-agent.ts";
import { ANSWER_MS, SilenceWatch } from "./silence-watch.ts";

export type AgentEvent = { [Name in EventName]: { event: Name; topic?: string; data: EventData<Name> } }[Exclude<
  EventName,
  "restarting"
>];

const ROUND_TRIP_PERIOD_MS = 30_000;
/** An older agent gives no sign of life during one large message, so it gets this long while a call is waiting. */
const OLDER_ANSWER_MS = 40_000;

interface Call {
  method: Method;
  /** Set while the call waits to be sent. */
  unsent?: Uint8Array;
  deadline: ReturnType<typeof setTimeout>;
  allowedMs: number;
  startedAt: number;
  expire(): void;
  resolve(value: never): void;
  reject(error: V4l2Error): void;
}

function expect<Value>(shape: Shape<Value>, value: unknown, what: string): Value {
  if (shape(value)) return value;
  throw new V4l2Error(
    "BAD_MESSAGE",
    `The agent sent a malformed ${what}. Check that the address is that of a v4l2-agent.`,
  );
}

function encodeRequest(id: number, method: Method, params: object): Uint8Array {
  let request: Uint8Array;
  try {
    request = encodeMessage({ id, method, params });
  } catch (error) {
    throw invalid(`The arguments of ${method} cannot be sent: ${(error as Error).message}`);
  }
  if (request.length > LIMITS.requestBytes)
    throw new V4l2Error("LIMIT", `A request may have ${LIMITS.requestBytes} bytes at most.`);
  return request;
}

/** Matches replies to requests over one transport, for as long as that lasts. */
export class Connection {
  onEvent = (_: AgentEvent) => {};
  onEnd = (_: V4l2Error) => {};
  /** True if the agent lacks the newest feature that this client knows. */
  agentIsOlder = false;
  #calls = new Map<number, Call>();
  #unsentIds: number[] = [];
  /** The number of calls that the agent is still working on, including those that have timed out here. */
  #inFlight = 0;
  #lastId = 0;
  /** The shortest call of this period and of the one before, so that a change of route is noticed. */
  #shortest = { ms: Infinity, earlierMs: Infinity, since: 0 };
  #ended?: V4l2Error;
  #parts = new MessageParts();
  #silence?: SilenceWatch;
  /** When each unanswered ping was sent. */
  #pings = new Map<number, number>();

  constructor(
    private readonly transport: Transport,
    private readonly timeout: number,
  ) {
    transport.receive(
      (message) => this.#receive(message),
      () => this.end(new V4l2Error("CONNECTION_LOST", "The connection to the agent was lost.")),
      () => this.#silence?.heard(),
    );
  }

  /** Ends the connection once the agent falls silent. `showsProgress` says whether it has that feature. */
  watchForSilence(showsProgress: boolean): void {
    if (this.#ended) return;
    this.#silence = new SilenceWatch({
      ping: () => this.#ping(),
      allowedMs: () => (showsProgress || this.#calls.size === 0 ? ANSWER_MS : Math.max(OLDER_ANSWER_MS, this.timeout)),
      onSilent: () => this.end(new V4l2Error("CONNECTION_LOST", "The agent has stopped answering.")),
    });
  }

  /** A ping has no deadline, and does not wait behind other calls. A refusal is as good as any other answer. */
  #ping(): void {
    if (this.#ended) return;
    const id = this.#nextId();
    this.#pings.set(id, performance.now());
    this.#inFlight++;
    this.transport.send(encodeRequest(id, "ping", {}));
  }

  #nextId(): number {
    this.#lastId = (this.#lastId + 1) >>> 0;
    return this.#lastId;
  }

  /** The time that a call takes on the idle link. */
  get roundTripMs(): number {
    return Math.min(this.#shortest.ms, this.#shortest.earlierMs);
  }

  #noteRoundTrip({ method, startedAt }: Pick<Call, "method" | "startedAt">): void {
    // A request for a frame waits for that frame.
    if (method === "nextFrame" || method === "nextRawFrame" || method === "measure") return;
    const now = performance.now();
    if (now - this.#shortest.since > ROUND_TRIP_PERIOD_MS)
      this.#shortest = { ms: Infinity, earlierMs: this.#shortest.ms, since: now };
    this.#shortest.ms = Math.min(this.#shortest.ms, now - startedAt);
  }

  get ended(): V4l2Error | undefined {
    return this.#ended;
  }

  /** @param extraMs For a call that is meant to take a while. */
  call<Name extends Method>(method: Name, params: Params<Name>, extraMs = 0): Promise<Result<Name>> {
    return new Promise((resolve, reject) => {
      if (this.#ended) throw new V4l2Error("CONNECTION_LOST", `${this.#ended.message} ${method} was not sent.`);
      const id = this.#nextId();
      const unsent = encodeRequest(id, method, params);
      const allowedMs = this.timeout + extraMs;
      const expire = () => this.#abandon(id, "TIMEOUT", `The agent did not answer within ${allowedMs / 1000} s.`);
      this.#calls.set(id, {
        method,
        unsent,
        deadline: setTimeout(expire, timerDelay(allowedMs)),
        allowedMs,
        startedAt: performance.now(),
        expire,
        resolve,
        reject,
      });
      this.#unsentIds.push(id);
      this.#sendQueued();
    });
  }

  end(reason: V4l2Error): void {
    if (this.#ended) return;
    this.#ended = reason;
    this.#silence?.stop();
    for (const id of this.#calls.keys()) this.#abandon(id, reason.code, reason.message);
    this.transport.close();
    this.onEnd(reason);
  }

  #sendQueued(): void {
    while (this.#unsentIds.length && this.#inFlight < LIMITS.callsInFlight && !this.#ended) {
      const call = this.#calls.get(this.#unsentIds.shift() ?? 0);
      const request = call?.unsent;
      if (!request) continue;
      call.unsent = undefined;
      this.#inFlight++;
      this.transport.send(request);
    }
  }

  /** Calls wait behind a restart of a streamer for as long as the agent keeps saying that it is at work. */
  #extendDeadlines(): void {
    for (const call of this.#calls.values()) {
      clearTimeout(call.deadline);
      call.deadline = setTimeout(call.expire, timerDelay(call.allowedMs + LIMITS.restartingMs));
    }
  }

  #take(id: number): Call | undefined {
    const call = this.#calls.get(id);
    this.#calls.delete(id);
    clearTimeout(call?.deadline);
    return call;
  }

  #abandon(id: number, code: V4l2Error["code"], why: string): void {
    const call = this.#take(id);
    if (!call) return;
    if (call.method === "hello") call.reject(new V4l2Error(code, why));
    else if (call.unsent) call.reject(new V4l2Error(code, `${why} ${call.method} was not sent.`));
    else
      call.reject(
        new V4l2Error(code, `${why} Whether ${call.method} ran is unknown, and it is not repeated.`, {
          outcomeUnknown: true,
        }),
      );
  }

  #receive(bytes: Uint8Array): void {
    if (this.#ended) return;
    this.#silence?.heard();
    try {
      if (Math.max(bytes.length, this.#parts.bytes) > LIMITS.replyBytes)
        throw new V4l2Error("LIMIT", `The agent sent more than ${LIMITS.replyBytes} bytes at once.`);
      const { id, result, error, event, topic, data, part, more } = expect(
        agentMessage,
        decodeMessage(bytes),
        "message",
      );
      if (part) {
        const whole = this.#parts.add(part, !more);
        if (whole) this.#receive(whole);
      } else if (id !== undefined) {
        const startedAt = this.#pings.get(id);
        this.#pings.delete(id);
        if (startedAt !== undefined) this.#noteRoundTrip({ method: "ping", startedAt });
        const call = this.#calls.get(id);
        const method = call?.method;
        if (call) this.#noteRoundTrip(call);
        const value = method && !error && expect<unknown>(resultShapes[method], result, `reply to ${method}`);
        if (error) this.#take(id)?.reject(fromProblem(explainRefusal(error, method, this.agentIsOlder)));
        else this.#take(id)?.resolve(value as never);
        this.#inFlight--;
        this.#sendQueued();
      } else if (error) this.end(fromProblem(error));
      else if (event === "restarting") this.#extendDeadlines();
      // A newer agent may have events that this version has no use for.
      else if (event && Object.hasOwn(eventShapes, event)) {
        this.onEvent({
          event,
          topic,
          data: expect<unknown>(eventShapes[event as EventName], data, `${event} event`),
        } as AgentEvent);
      }
    } catch (error) {
      this.end(
        error instanceof V4l2Error
          ? error
          : new V4l2Error("BAD_MESSAGE", `The agent's message cannot be read: ${error}`),
      );
    }
  }
}
