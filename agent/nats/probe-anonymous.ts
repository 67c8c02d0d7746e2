import { connect, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { reasonOf, tlsFault } from "../../protocol/text/network-errors.ts";

const ANSWER_MS = 3000;
const MAX_LINE_LENGTH = 1 << 16;

export type ProbeResult = "refused" | "admitted" | { unknown: string };

/**
 * Connects to a NATS server with no login and no certificate. The NATS library is of no use here, because it does not
 * tell a refused certificate from a lost connection.
 */
export function probeAnonymous(address: string, ca: string | undefined): Promise<ProbeResult> {
  const { hostname, port } = new URL(`nats://${address.replace(/^\w+:\/\//, "")}`);
  const sockets: Socket[] = [];
  let timer: NodeJS.Timeout;

  return new Promise<ProbeResult>((resolve) => {
    function readLines(socket: Socket, onLine: (line: string) => void): Socket {
      let text = "";
      sockets.push(socket.unref());
      return socket
        .on("data", (chunk) => {
          const lines = (text + chunk).split("\r\n");
          text = lines.pop() ?? "";
          for (const line of lines) onLine(line);
          if (text.length > MAX_LINE_LENGTH) resolve({ unknown: "it does not speak NATS" });
        })
        .on("error", (error) =>
          resolve(tlsFault(error)?.[0] === "client certificate" ? "refused" : { unknown: reasonOf(error) }),
        )
        .on("close", () => resolve({ unknown: "it hung up" }));
    }

    function readAnswer(line: string): void {
      if (line === "PONG") resolve("admitted");
      else if (/^-ERR 'Authorization Violation'/i.test(line)) resolve("refused");
      else if (line.startsWith("-ERR")) resolve({ unknown: `it says ${line.slice(5, 100)}` });
    }

    let hasServerInfo = false;
    const plain = readLines(connect(Number(port || 4222), hostname.replace(/^\[|\]$/g, "")), (line) => {
      if (hasServerInfo) return readAnswer(line);
      hasServerInfo = true;
      // A cluster names its servers by addresses that their certificates seldom hold, and nothing secret is sent.
      const socket = /"tls_required": *true/.test(line)
        ? readLines(
            connectTls({ socket: plain.removeAllListeners("close"), ca, checkServerIdentity: () => undefined }),
            readAnswer,
          )
        : plain;
      socket.write('CONNECT {"verbose":false,"name":"v4l2-agent, checking that a login is needed"}\r\nPING\r\n');
    });
    timer = setTimeout(() => resolve({ unknown: "it does not answer" }), ANSWER_MS).unref();
  }).finally(() => {
    clearTimeout(timer);
    for (const socket of sockets) socket.destroy();
  });
}
