import { toProblem } from "../../protocol/errors.ts";
import { plainJson } from "../../protocol/text/json.ts";
import { printable } from "../../protocol/text/printable.ts";

/** A result, as lines of text and as a value for JSON. Under --json, `value` appears under `key`. */
export interface Section {
  key: string;
  value: unknown;
  lines: string[];
}

/** v4l2-ctl's exit statuses: 1 for an error in the command or the connection, and 255 if the device refused. */
const [COMMAND_ERROR, DEVICE_ERROR] = [1, 255];

/** Only a line's indentation, and the gap after a number that starts it, may hold control characters. */
const safeLine = (line: string) => line.replace(/^(\t*(?:\d+:\t)?)(.*)$/s, (_, tabs, rest) => tabs + printable(rest));

export function jsonText(value: unknown, indent?: number): string {
  // JSON.stringify does not escape C1 and direction characters. Escaping them keeps the value the same.
  return JSON.stringify(value, plainJson, indent).split("\n").map(printable).join("\n");
}

/** Results go to standard output, and everything else to standard error. */
export class Output {
  status = 0;
  /** If true, failures and adjustments are not printed, and show only in the exit status. */
  isSilent = false;
  #document: Record<string, unknown> = {};
  #errors: unknown[] = [];
  /** Names the camera that notes and failures are about, in a command for several. */
  #subject = "";
  #results: NodeJS.WriteStream = process.stdout;

  constructor(readonly json: boolean) {}

  /** Call this when standard output carries binary data, which text would corrupt. */
  sendResultsToStderr(): void {
    this.#results = process.stderr;
  }

  show({ key, value, lines }: Section): void {
    if (this.json) this.#document[key] = value;
    else if (lines.length) this.#results.write(`${lines.map(safeLine).join("\n")}\n`);
  }

  note(text: string, start = ""): void {
    if (!this.isSilent) process.stderr.write(`${start}${printable(this.#subject + text)}\n`);
  }

  /** A line of progress that stays. */
  report(text: string): void {
    process.stderr.write(`${printable(text)}\n`);
  }

  /** One line that is rewritten on a terminal, and repeated elsewhere. */
  progress(text: string): void {
    process.stderr.write(process.stderr.isTTY ? `\r\x1b[K${printable(text)}` : text && `${printable(text)}\n`);
  }

  fail(error: unknown): void {
    const problem = toProblem(error);
    this.note(problem.message, "v4l2-remote: ");
    this.#errors.push(problem);
    this.status ||= problem.errno || problem.code === "ADJUSTED" ? DEVICE_ERROR : COMMAND_ERROR;
  }

  /** Runs one camera's part of the command, and returns its JSON results and errors instead of keeping them. */
  async collect(subject: string, work: () => Promise<void>): Promise<{ errors?: unknown[] }> {
    const outer = [this.#document, this.#errors, this.#subject] as const;
    [this.#document, this.#errors, this.#subject] = [{}, [], `${subject}: `];
    await work().catch((error) => this.fail(error));
    const collected = this.#collected();
    [this.#document, this.#errors, this.#subject] = outer;
    return collected;
  }

  #collected(): { errors?: unknown[] } {
    return { ...this.#document, ...(this.#errors.length && { errors: this.#errors }) };
  }

  /** Prints the JSON results that have been collected so far. */
  flush(indent = 2): void {
    const document = this.#collected();
    if (this.json && Object.keys(document).length) this.#results.write(`${jsonText(document, indent)}\n`);
    [this.#document, this.#errors] = [{}, []];
  }
}
