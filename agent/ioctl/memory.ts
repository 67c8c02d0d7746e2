/** What the agent has learnt about a device since it was plugged in. Each feature stores its data in its own class. */
export class DeviceMemory {
  #parts = new Map<new () => object, object>();

  of<Part extends object>(kind: new () => Part): Part {
    if (!this.#parts.has(kind)) this.#parts.set(kind, new kind());
    return this.#parts.get(kind) as Part;
  }
}
