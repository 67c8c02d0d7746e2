import { V4l2Error } from "../protocol/errors.ts";
import type { Transport } from "../protocol/wire/transport.ts";
import { type Address, socketUrl } from "./address.ts";

/** A browser answers the proxy's challenge with what the address holds. */
function withLogin(address: Address): string {
  const [url, { login }] = [socketUrl(address), address];
  return login ? url.replace("//", `//${encodeURIComponent(login.user)}:${encodeURIComponent(login.password)}@`) : url;
}

/** A browser reports that its Content-Security-Policy has blocked a socket only after the socket has failed. */
const VIOLATION_WAIT_MS = 100;

function dialFromBrowser(address: Address, timeout: number): Promise<Transport> {
  return new Promise((resolve, reject) => {
    const listening = new AbortController();
    const fail = (cause: string) => {
      listening.abort();
      reject(new V4l2Error("CONNECTION_FAILED", `Cannot connect to ${address.url}: ${cause}.`));
    };
    const { origin } = new URL(address.url);
    const blocked = () => fail(`this page's Content-Security-Policy forbids it. Add ${origin} to its connect-src`);
    globalThis.addEventListener?.(
      "securitypolicyviolation",
      ({ blockedURI }) => blockedURI.startsWith(origin) && blocked(),
      listening,
    );
    let socket: WebSocket;
    try {
      socket = new WebSocket(withLogin(address));
    } catch {
      return blocked();
    }
    const timer = setTimeout(() => socket.close(), timeout);
    socket.binaryType = "arraybuffer";
    // Browsers keep any other reason from scripts.
    const unknown =
      "the agent is not running, or it needs --allow-origin for this page, or its site or a proxy wants a login";
    socket.onerror = socket.onclose = () => setTimeout(() => fail(unknown), VIOLATION_WAIT_MS);
    socket.onopen = () => {
      clearTimeout(timer);
      listening.abort();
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
