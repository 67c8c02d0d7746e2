/** An ordered, reliable pipe of whole messages. */
export interface Transport {
  send(message: Uint8Array): void;
  close(): void;
  /** Stops reading for a while, where the transport can. */
  pause?(ms: number): void;
  /** Called once, before any message can arrive. `closed` is called once, whichever end closes. */
  receive(message: (message: Uint8Array) => void, closed: () => void): void;
}
