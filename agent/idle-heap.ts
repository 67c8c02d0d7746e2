import { PerformanceObserver } from "node:perf_hooks";

/** With no collection for this long, the process is idle. */
const IDLE_MS = 60_000;
/** A heap with less room to spare is not worth a full collection. */
const SPARE_BYTES = 8 << 20;

/** glibc keeps what each thread has freed, until it is asked. Other C libraries lack the call, and need none. */
async function trimNativeHeap(): Promise<void> {
  try {
    const { libc } = await import("./kernel/linux/libc.ts");
    libc.func("int malloc_trim(size_t)")(0);
  } catch {
    // There is nothing to give back.
  }
}

async function shrink(): Promise<void> {
  const { heapTotal, heapUsed } = process.memoryUsage();
  if (heapTotal - heapUsed < SPARE_BYTES) return;
  // This is Node's one documented way to ask. A session within the process opens no port.
  const { Session } = await import("node:inspector");
  const session = new Session();
  session.connect();
  await new Promise((resolve) => session.post("HeapProfiler.collectGarbage", () => setImmediate(resolve)));
  session.disconnect();
  await trimNativeHeap();
}

/**
 * A burst of calls grows V8's young generation by up to 30 MB, and only a later collection shrinks it, which an idle
 * process never has. This is for the agent's command; a program that embeds the agent looks after its own heap.
 */
export function shrinkHeapWhenIdle(idleMs = IDLE_MS): void {
  // Node can be built without the inspector.
  if (!process.features.inspector) return;
  const idle = setTimeout(() => void shrink(), idleMs).unref();
  new PerformanceObserver(() => idle.refresh()).observe({ type: "gc" });
}
