/** Two ends of a transport that never leaves the process. */
export function transportPair() {
  const receivers = [];
  let open = true;
  const end = (own) => ({
    send(message) {
      const copy = new Uint8Array(message);
      if (open) setImmediate(() => receivers[1 - own].message(copy));
    },
    close() {
      if (open) for (const { closed } of receivers) setImmediate(closed);
      open = false;
    },
    receive(message, closed) {
      receivers[own] = { message, closed };
    },
  });
  return [end(0), end(1)];
}
