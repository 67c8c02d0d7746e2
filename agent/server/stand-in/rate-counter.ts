/** Counts events in each whole second, and reports the last such second. */
export class RateCounter {
  #second = 0;
  #count = 0;
  #previous = 0;

  count(): void {
    this.#advance();
    this.#count++;
  }

  get perSecond(): number {
    this.#advance();
    return this.#previous;
  }

  #advance(): void {
    const second = Math.floor(performance.now() / 1000);
    if (second === this.#second) return;
    this.#previous = second === this.#second + 1 ? this.#count : 0;
    this.#second = second;
    this.#count = 0;
  }
}
