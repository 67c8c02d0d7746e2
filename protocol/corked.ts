interface Corkable {
  cork(): void;
  uncork(): void;
}

/** Lets the messages of one turn of Node's event loop leave in one system call. The first goes at once. */
export function corked(stream: Corkable, send: (message: Uint8Array) => void): (message: Uint8Array) => void {
  let isCorked = false;
  const flush = () => {
    isCorked = false;
    stream.uncork();
  };
  return (message) => {
    send(message);
    if (isCorked) return;
    isCorked = true;
    stream.cork();
    process.nextTick(flush);
  };
}
