import { connect, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { reasonOf, tlsFault } from "../../protocol/text/network-errors.ts";

const ANSWER_MS = 3000;
const MAX_GREETING = 1 << 16;

export type Reception = "refused" | "admitted" | { unknown: string };

/**
 * Knocks at a NATS server with no login and no certificate. The library cannot be asked to, since it does not tell a
 * refused certificate from a lost connection.
 */
export function knock(address: string, ca: string | undefined): Promise<Reception> {
  const { hostname, port } = new URL(`nats://${address.replace(/^\w+:\/\//, "")}`);
  const sockets: Socket[] = [];
  let timer: NodeJS.Timeout;

  return new Promise<Reception>((conclude) => {
    function listen(socket: Socket, heard: (line: string) => void): Socket {
      let text = "";
      sockets.push(socket.unref());
      return socket
        .on("data", (chunk) => {
          const lines = (text + chunk).split("\r\n");
          text = lines.pop() ?? "";
          for (const line of lines) heard(line);
          if (text.length > MAX_GREETING) conclude({ unknown: "it does not speak NATS" });
        })
        .on("error", (error) =>
          conclude(tlsFault(error)?.[0] === "client certificate" ? "refused" : { unknown: reasonOf(error) }),
        )
        .on("close", () => conclude({ unknown: "it hung up" }));
    }

    function judge(line: string): void {
      if (line === "PONG") conclude("admitted");
      else if (/^-ERR 'Authorization Violation'/i.test(line)) conclude("refused");
      else if (line.startsWith("-ERR")) conclude({ unknown: `it says ${line.slice(5, 100)}` });
    }

    let isGreeted = false;
    const plain = listen(connect(Number(port || 4222), hostname.replace(/^\[|\]$/g, "")), (line) => {
      if (isGreeted) return judge(line);
      isGreeted = true;
      // A cluster names its servers by addresses that their certificates seldom hold, and nothing secret is sent.
      const socket = /"tls_required": *true/.test(line)
        ? listen(
            connectTls({ socket: plain.removeAllListeners("close"), ca, checkServerIdentity: () => undefined }),
            judge,
          )
        : plain;
      socket.write('CONNECT {"verbose":false,"name":"v4l2-agent, checking that strangers are refused"}\r\nPING\r\n');
    });
    timer = setTimeout(() => conclude({ unknown: "it does not answer" }), ANSWER_MS).unref();
  }).finally(() => {
    clearTimeout(timer);
    for (const socket of sockets) socket.destroy();
  });
}
