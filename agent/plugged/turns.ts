/** A connection or an HTTP request, as the devices' queues know it. Its jobs run in order. */
export class Caller {
  /** The queues in which it has jobs waiting. */
  readonly queues = new Set<{ dropJobsOf(caller: Caller): void }>();
  hasLeft = false;

  /** @param party Callers with the same party share one turn. */
  constructor(
    readonly party: unknown,
    readonly isViewer: boolean,
  ) {}

  leave(): void {
    this.hasLeft = true;
    for (const queue of this.queues) queue.dropJobsOf(this);
  }
}

function moveToEnd<Key, Value>(map: Map<Key, Value>, key: Key): void {
  const value = map.get(key);
  if (value && map.delete(key)) map.set(key, value);
}

/** A line of waiting jobs for each caller. Parties take turns, and so do the callers within a party. */
export class Turns<Job> {
  /** Both maps are in the order of their turns. */
  #parties = new Map<unknown, Map<Caller, Job[]>>();
  #counts = { viewers: 0, others: 0 };

  /** Viewers' jobs are counted apart from all others. */
  countLike({ isViewer }: Caller): number {
    return this.#counts[isViewer ? "viewers" : "others"];
  }

  lineOf(caller: Caller): readonly Job[] {
    return this.#parties.get(caller.party)?.get(caller) ?? [];
  }

  add(caller: Caller, job: Job): void {
    const lines = this.#parties.get(caller.party) ?? new Map<Caller, Job[]>();
    const line = lines.get(caller) ?? [];
    line.push(job);
    this.#parties.set(caller.party, lines.set(caller, line));
    this.#counts[caller.isViewer ? "viewers" : "others"]++;
  }

  remove(caller: Caller, index: number, count = Infinity): Job[] {
    const lines = this.#parties.get(caller.party);
    const line = lines?.get(caller) ?? [];
    const removed = line.splice(index, count);
    if (line.length === 0) lines?.delete(caller);
    if (lines?.size === 0) this.#parties.delete(caller.party);
    this.#counts[caller.isViewer ? "viewers" : "others"] -= removed.length;
    return removed;
  }

  /** The caller whose turn comes first, of those whose next job passes the test. */
  find(test: (job: Job, caller: Caller) => boolean): Caller | undefined {
    for (const lines of this.#parties.values())
      for (const [caller, [job]] of lines) if (job && test(job, caller)) return caller;
    return undefined;
  }

  /** Call this after the caller's job has run, so that those who came meanwhile go before its next one. */
  endTurn(caller: Caller): void {
    const lines = this.#parties.get(caller.party);
    if (lines) moveToEnd(lines, caller);
    moveToEnd(this.#parties, caller.party);
  }
}
