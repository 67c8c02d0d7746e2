import type { Init, IoctlArgument, IoctlName } from "../../codec-as/codec.ts";
import { kernelError } from "./errno.ts";
import { ABSENT, type VideoFile } from "./video-file.ts";

/** A driver that never ends its list is cut off here. The longest real list, of timings, has a few hundred entries. */
const MAX_ENTRIES = 1024;
const ENTRIES_PER_BATCH = 16;
const LISTS_PER_BATCH = 32;

/** Builds the ioctl argument that queries the list entry at an index. */
type EntryAt<Name extends IoctlName> = (index: number) => Init<IoctlArgument<Name>>;

function fingerprint(entry: object): string {
  return JSON.stringify({ ...entry, index: 0 }, (_, value) => (typeof value === "bigint" ? String(value) : value));
}

/** Sends several runs of ioctls to the worker thread in one batch. Each run ends at its first failure. */
export async function callRuns<Name extends IoctlName>(
  file: VideoFile,
  name: Name,
  runs: Init<IoctlArgument<Name>>[][],
) {
  const { request, size, encode, decode } = file.codec.ioctls[name];
  const runLength = runs[0]?.length ?? 1;
  const memory = new Uint8Array(size * runs.length * runLength);
  const part = (bytes: Uint8Array, position: number) => bytes.subarray(position * size, (position + 1) * size);
  for (const [number, run] of runs.entries()) {
    for (const [index, argument] of run.entries()) encode(argument, part(memory, number * runLength + index));
  }
  const { data, ends } = await file.kernelFile.ioctlRuns(request, memory, size, runLength);
  return ends.map(({ passed, errno }, run) => {
    file.progress(errno);
    if (errno && !ABSENT.includes(errno)) throw kernelError(file.info.path, name, errno);
    return Array.from({ length: passed }, (_, index) => decode(part(data, run * runLength + index)));
  });
}

/** Enumerates several lists together. Each ends when the driver ends it, repeats an entry, or `isLast` is true. */
export async function enumerateEach<Name extends IoctlName>(
  file: VideoFile,
  name: Name,
  lists: EntryAt<Name>[],
  isLast: (entry: IoctlArgument<Name>) => boolean = () => false,
): Promise<IoctlArgument<Name>[][]> {
  const walks = lists.map((at) => ({ at, entries: [] as IoctlArgument<Name>[], seen: new Set<string>() }));
  const unfinished = [...walks];
  while (unfinished.length) {
    const some = unfinished.splice(0, LISTS_PER_BATCH);
    const batches = await callRuns(
      file,
      name,
      some.map(({ at, entries }) => Array.from({ length: ENTRIES_PER_BATCH }, (_, n) => at(entries.length + n))),
    );
    for (const [position, walk] of some.entries()) {
      const batch = batches[position] ?? [];
      const known = walk.seen.size;
      // A driver that ignores the index always fills the whole batch, so only full batches are checked for repeats.
      if (batch.length === ENTRIES_PER_BATCH) for (const entry of batch) walk.seen.add(fingerprint(entry));
      const fresh = walk.seen.size - known;
      const last = batch.findIndex(isLast);
      const taken = last >= 0 ? last + 1 : batch.length === ENTRIES_PER_BATCH && fresh <= 1 ? fresh : batch.length;
      walk.entries.push(...batch.slice(0, taken));
      if (last < 0 && taken === ENTRIES_PER_BATCH && walk.entries.length < MAX_ENTRIES) unfinished.push(walk);
    }
  }
  return walks.map(({ entries }) => entries);
}

export async function enumerate<Name extends IoctlName>(
  file: VideoFile,
  name: Name,
  at: EntryAt<Name>,
): Promise<IoctlArgument<Name>[]> {
  return (await enumerateEach(file, name, [at]))[0] ?? [];
}
