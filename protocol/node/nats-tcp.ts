import { webcrypto, X509Certificate } from "node:crypto";
import { createSecureContext, type TLSSocket } from "node:tls";
import { hasWsProtocol, type NatsConnection, NatsConnectionImpl, setTransportFactory } from "@nats-io/transport-node";
import { NodeTransport, nodeResolveHost } from "@nats-io/transport-node/lib/node_transport.js";
import { invalid } from "../errors.ts";
import type { NatsOptions } from "../nats/options.ts";
import { NO_CERTIFICATE, reasonOf, tlsFault } from "../text/network-errors.ts";

// Session ids need it, and Node 18 has it only in its module.
if (!("crypto" in globalThis)) Object.assign(globalThis, { crypto: webcrypto });

class TcpTransport extends NodeTransport {
  #host = "";

  override connect(...[server, options]: Parameters<NodeTransport["connect"]>): Promise<void> {
    this.#host = server.hostname;
    return super.connect(server, options);
  }

  /** The server's own refusal comes after the handshake, and is lost if a write meets the closed socket first. */
  override async peekInfo(): ReturnType<NodeTransport["peekInfo"]> {
    const info = await super.peekInfo();
    if (info.tls_required && info.tls_verify && !this.options.tls?.cert) throw new Error(NO_CERTIFICATE);
    return info;
  }

  /**
   * The library gives Node no name for a server at an IP address, and Node then checks the certificate for "localhost".
   */
  override startTLS(): Promise<TLSSocket> {
    const tls = { ...this.options.tls, host: this.#host };
    this.options = { ...this.options, tls };
    return super.startTLS();
  }

  /** The library leaves the socket open if the server never sent anything. */
  override close(error?: Error): Promise<void> {
    if (!this.connected) this.socket?.destroy();
    return super.close(error);
  }
}

/** Node would ignore a CA that is not a certificate, and would report other mistakes only when a server answers. */
function checkFiles({ ca, cert, key }: NonNullable<NatsOptions["tls"]>): void {
  const check = (what: string, parse: () => unknown) => {
    try {
      parse();
    } catch (error) {
      throw invalid(`${what}: ${reasonOf(error)}.`);
    }
  };
  if ((cert === undefined) !== (key === undefined)) throw invalid("--nats-cert and --nats-key go together.");
  if (ca !== undefined) check("--nats-ca must be a certificate in PEM", () => new X509Certificate(ca));
  check("--nats-cert and --nats-key must be PEM files that belong together", () => createSecureContext({ cert, key }));
}

export async function connectOverTcp(options: NatsOptions): Promise<NatsConnection> {
  if (hasWsProtocol(options)) throw invalid("ws:// is for browsers. Give the NATS server's nats:// or tls:// address.");
  if (options.tls) checkFiles(options.tls);
  let newest: TcpTransport | undefined;
  function factory(): TcpTransport {
    newest = new TcpTransport();
    return newest;
  }
  setTransportFactory({ factory, dnsResolveFn: nodeResolveHost });
  // TLS 1.3 refuses a client's certificate after the handshake, which the library reports as a timeout.
  return NatsConnectionImpl.connect(options).catch((error) =>
    Promise.reject(tlsFault(newest?.closeError) ? newest?.closeError : error),
  );
}
