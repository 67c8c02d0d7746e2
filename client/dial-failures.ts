// Explains why a WebSocket did not open in Node, and how to fix it. Browsers hide these details from scripts.
import { quote } from "../protocol/errors.ts";
import { reasonOf, type TlsFault, tlsFault } from "../protocol/text/network-errors.ts";
import type { Address } from "./address.ts";

export type Failure = [cause: string, cure: string];

export interface HttpResponse {
  status: number;
  location?: string;
  /** The WWW-Authenticate header. */
  challenge?: string;
  /** The first bytes of the response body. */
  body: string;
}

const TLS_CURES: Record<TlsFault, string> = {
  "not TLS": "Use ws:// or http://, or start the agent with --tls-cert.",
  untrusted: "Put the certificate's file in NODE_EXTRA_CA_CERTS.",
  "wrong name": "Use the name that the certificate is for.",
  "out of date": "Check both.",
  "client certificate": "This client cannot send one.",
};

export function networkFailure({ url }: Address, error: Error & { code?: string }): Failure {
  const [fault, cause = ""] = tlsFault(error) ?? [];
  if (fault) return [cause, TLS_CURES[fault]];
  if (error.code === "ECONNRESET" && url.startsWith("ws:"))
    return ["the server hung up without an answer", "If it serves TLS, use wss:// or https://."];
  if (error.code?.startsWith("HPE_"))
    return ["that port does not speak HTTP", "Check the port. A NATS server's address starts with nats://."];
  if (error.code === "ENOTFOUND" || error.code === "EAI_AGAIN")
    return ["that name is unknown", "Check it, or give the host's IP address."];
  return [
    reasonOf(error) || "no address answers",
    "Is the agent running, and started with --host if it is on another machine?",
  ];
}

function loginCure({ login }: Address, { challenge = "" }: HttpResponse): string {
  if (challenge && !/\bbasic\b/i.test(challenge))
    return "It takes no user and password, so let scripts past it in another way.";
  return login
    ? "It refused the user or the password in the address."
    : "Put it in the address: https://USER:PASSWORD@HOST/.";
}

function redirection({ url }: Address, { status, location = "" }: HttpResponse): Failure {
  const base = url.replace("ws", "http");
  const target = URL.canParse(location, base) ? new URL(location, base) : new URL(base);
  // The query of a login page often holds a secret.
  const page = `${target.origin}${target.pathname}`;
  const isSamePlace = target.pathname.replace(/\/$/, "") === new URL(base).pathname.replace(/\/$/, "");
  return [
    `the server redirects to ${quote(page)} (HTTP ${status})`,
    isSamePlace
      ? "Use that address."
      : "If that is a proxy's login page, scripts need Basic authentication there, or a way past it.",
  ];
}

export function httpFailure(address: Address, response: HttpResponse): Failure {
  const { status, body } = response;
  const answer = `the server answers with HTTP ${status}`;
  if (status >= 300 && status < 400) return redirection(address, response);
  if (status === 401 || status === 407) return [`a proxy wants a login (HTTP ${status})`, loginCure(address, response)];
  if (status === 403 && body.includes("--allow-host"))
    return [answer, "Start the agent with --allow-host and this name."];
  if (status === 403)
    return [
      answer,
      "Start the agent with --allow-host and this name, unless it is a proxy that keeps this user or machine out.",
    ];
  if (status >= 502 && status <= 504) return [answer, "The proxy does not reach the agent. Is that running?"];
  if (status === 400 && /\bHTTPS\b/.test(body)) return ["that port speaks only TLS", "Use wss:// or https://."];
  return [answer, "Check the address's port and path, and that any proxy reaches the agent and passes WebSockets."];
}
