/** An ordered, reliable pipe of whole messages. */
export interface Transport {
  send(message: Uint8Array): void;
  close(): void;
  /** True once nothing more can be sent, which may be some time before `closed` is called. */
  readonly isClosing?: boolean;
  /** Stops reading for a while, where the transport can. */
  pause?(ms: number): void;
  /** Set if `receive` reports progress, so that the peer need not split large messages to show that it is there. */
  readonly reportsProgress?: boolean;
  /**
   * Called once, before any message can arrive. `closed` is called once, whichever end closes. `progress` may be called
   * when something less than a whole message has come from the peer.
   */
  receive(message: (message: Uint8Array) => void, closed: () => void, progress?: () => void): void;
}
