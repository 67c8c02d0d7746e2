/** The most output that is buffered for a reader that has stopped reading. Further lines are dropped. */
const WAITING_BYTES = 256 << 10;

function ignore(): void {}

/** Writes a line if possible. If the disk is full or the reader has gone, the line is lost and the agent carries on. */
export function printLine(stream: NodeJS.WriteStream, line: string): void {
  // Console ignores stream errors, but the pipe that Node connects from each worker to the stream raises them again.
  if (!stream.listeners("error").includes(ignore)) stream.on("error", ignore);
  if (stream.writableLength < WAITING_BYTES) stream.write(`${line}\n`);
}
