/** Lines that wait for a reader who has stopped. Further ones are dropped. */
const WAITING_BYTES = 256 << 10;

function ignore(): void {}

/** Writes a line if it can. A full disk or a reader that has left or stopped costs lines, and nothing else. */
export function printLine(stream: NodeJS.WriteStream, line: string): void {
  // Console has a guard of its own, but the pipe that Node lays from each worker to the stream defeats it.
  if (!stream.listeners("error").includes(ignore)) stream.on("error", ignore);
  if (stream.writableLength < WAITING_BYTES) stream.write(`${line}\n`);
}
