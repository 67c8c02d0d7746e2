// Preloaded, it makes each worker take as long to start as on a small host that is still booting.
if (!require("node:worker_threads").isMainThread)
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Number(process.env.THREAD_START_MS ?? 6000));
