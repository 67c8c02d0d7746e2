import { PerformanceObserver } from "node:perf_hooks";

const LOOK_MS = 60_000;
/** With no more collections between two looks, the process is idle. Watching for new cameras causes about one. */
const IDLE_COLLECTIONS = 3;
/** Less is not worth asking for. */
const SPARE_BYTES = 8 << 20;

let trim: ((pad: number) => unknown) | undefined;

/** glibc keeps what each thread has freed, until it is asked. Other C libraries lack the call, and need none. */
async function trimNativeHeap(): Promise<void> {
  try {
    trim ??= (await import("./kernel/linux/libc.ts")).libc.func("int malloc_trim(size_t)");
    trim(0);
  } catch {
    // There is nothing to give back.
  }
}

async function collect(): Promise<void> {
  // This is Node's one documented way to ask. A session within the process opens no port.
  const { Session } = await import("node:inspector");
  const session = new Session();
  session.connect();
  await new Promise((resolve) => session.post("HeapProfiler.collectGarbage", () => setImmediate(resolve)));
  session.disconnect();
}

async function shrink(restingBytes: number): Promise<void> {
  const { rss, heapTotal, heapUsed, arrayBuffers } = process.memoryUsage();
  // Node can be built without the inspector.
  if (heapTotal - heapUsed + arrayBuffers >= SPARE_BYTES && process.features.inspector) await collect();
  // Also where V8 has shrunk its own heap, or a thread has retired since.
  if (rss - restingBytes >= SPARE_BYTES) await trimNativeHeap();
}

/**
 * A burst of calls grows V8's young generation by up to 30 MB, and streams leave their buffers behind. Only a later
 * collection frees those, which an idle process never has. This is for the agent's command; a program that embeds the
 * agent looks after its own heap.
 */
export function shrinkHeapWhenIdle(lookMs = LOOK_MS): void {
  const restingBytes = process.memoryUsage.rss();
  let collections = 0;
  new PerformanceObserver((list) => (collections += list.getEntries().length)).observe({ type: "gc" });
  setInterval(() => {
    if (collections <= IDLE_COLLECTIONS) void shrink(restingBytes);
    collections = 0;
  }, lookMs).unref();
}
