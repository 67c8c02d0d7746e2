import { V4l2Error } from "../protocol/errors.ts";
import type { Transport } from "../protocol/wire/transport.ts";
import { type Address, socketUrl } from "./address.ts";

/** A browser answers the proxy's challenge with what the address holds. */
function withLogin(address: Address): string {
  const [url, { login }] = [socketUrl(address), address];
  return login ? url.replace("//", `//${encodeURIComponent(login.user)}:${encodeURIComponent(login.password)}@`) : url;
}

function dialFromBrowser(address: Address, timeout: number): Promise<Transport> {
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(withLogin(address));
    const timer = setTimeout(() => socket.close(), timeout);
    socket.binaryType = "arraybuffer";
    // Browsers keep the reason from scripts.
    socket.onclose = () =>
      reject(
        new V4l2Error(
          "CONNECTION_FAILED",
          `Cannot connect to ${address.url}: the agent is not running, ` +
            "or it needs --allow-origin for this page, or its site or a proxy wants a login.",
        ),
      );
    socket.onopen = () => {
      clearTimeout(timer);
      resolve({
        send: (message) => socket.send(message as Uint8Array<ArrayBuffer>),
        close: () => socket.close(),
        receive(message, closed) {
          socket.onmessage = ({ data }) => message(new Uint8Array(data instanceof ArrayBuffer ? data : []));
          socket.onclose = closed;
        },
      });
    };
  });
}

export async function dialWebSocket(address: Address, timeout: number): Promise<Transport> {
  const { url } = address;
  if (globalThis.location?.protocol === "https:" && !/^wss:|^ws:\/\/(localhost|127\.)/.test(url)) {
    throw new V4l2Error("CONNECTION_FAILED", `An https page cannot connect to ${url}. It needs a wss address.`);
  }
  const dialFromNode = globalThis.process?.versions?.node && (await import("./websocket-node.ts")).dialFromNode;
  return (dialFromNode || dialFromBrowser)(address, timeout);
}
