// The device's end of a USB/IP link.
import { PAYLOAD_BYTES } from "./camera.ts";

const [SUBMIT, UNLINK, SUBMITTED, UNLINKED] = [1, 2, 3, 4];
const [EPIPE, ECONNRESET] = [-32, -104];
const HEADER_BYTES = 48;
const NOTHING = Buffer.alloc(0);

export function serve(link, camera) {
  let unread = NOTHING;
  let controlTransfers = Promise.resolve();
  /** Bulk requests that wait for picture data. */
  let waiting = [];
  let unsent = NOTHING;
  let frameId = 0;
  let due = 0;
  let timer: NodeJS.Timeout;

  function reply(command, number, status, parts = [], length = parts.reduce((sum, part) => sum + part.length, 0)) {
    const header = Buffer.alloc(HEADER_BYTES);
    header.writeUInt32BE(command, 0);
    header.writeUInt32BE(number, 4);
    header.writeInt32BE(status, 20);
    header.writeUInt32BE(length, 24);
    link.write(Buffer.concat([header, ...parts]));
  }

  function pump() {
    clearTimeout(timer);
    const now = performance.now();
    if (waiting.length && !unsent.length && now >= due && !camera.isStalled) {
      [unsent, frameId] = [camera.frame(), frameId ^ 1];
      due = (now - due < camera.period() ? due : now) + camera.period();
    }
    while (waiting.length && unsent.length) {
      const chunk = unsent.subarray(0, PAYLOAD_BYTES - 2);
      unsent = unsent.subarray(chunk.length);
      reply(SUBMITTED, waiting.shift(), 0, [Buffer.from([2, 0x80 | frameId | (unsent.length ? 0 : 2)]), chunk]);
    }
    if (waiting.length && !camera.isStalled) timer = setTimeout(pump, due - now);
    else if (waiting.length && camera.profile.trigger) timer = setTimeout(pump, 50);
  }

  function unlink(number, target) {
    const wasWaiting = waiting.includes(target);
    waiting = waiting.filter((other) => other !== target);
    unsent = NOTHING;
    controlTransfers = controlTransfers.then(() => reply(UNLINKED, number, wasWaiting ? ECONNRESET : 0));
  }

  async function control(number, setup, data, inbound, length) {
    const answer = await camera.answer(setup, data);
    if (!answer) reply(SUBMITTED, number, EPIPE);
    else if (inbound) reply(SUBMITTED, number, 0, [Buffer.from(answer.slice(0, length))]);
    else reply(SUBMITTED, number, 0, [], length);
  }

  link.on("close", () => clearTimeout(timer)).on("error", () => {});
  link.on("data", (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    while (unread.length >= HEADER_BYTES) {
      const [command, number, , inbound, endpoint, target, length] = Array.from({ length: 7 }, (_, word) =>
        unread.readUInt32BE(word * 4),
      );
      const end = HEADER_BYTES + (command === SUBMIT && !inbound ? length : 0);
      if (unread.length < end) break;
      const [setup, data] = [unread.subarray(40, HEADER_BYTES), unread.subarray(HEADER_BYTES, end)];
      unread = unread.subarray(end);
      if (command === UNLINK) unlink(number, target);
      else if (endpoint) waiting.push(number);
      else controlTransfers = controlTransfers.then(() => control(number, setup, data, inbound, length));
    }
    pump();
  });
}
