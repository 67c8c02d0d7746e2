import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import { isIP } from "node:net";
import { hostname } from "node:os";
import { invalid, quote } from "../../protocol/errors.ts";
import { type Log, UNTRUSTED } from "../common/log.ts";
import { addressOf } from "./http-connection.ts";

const parse = (url: string) => (URL.canParse(url) ? new URL(url) : undefined);

function parseOrigin(origin: string): URL {
  const url = parse(origin);
  if (url?.protocol === "http:" || url?.protocol === "https:") return url;
  throw invalid(`${quote(origin)} is not an origin. Give the scheme too, as in https://lab.example.`);
}

/** The stock nginx set-ups of Mainsail and Fluidd send the name of their upstream as the Host. */
const PRINTER_UPSTREAM = /^mjpgstreamer\d*$/;
/** Home routers put a machine's name in these domains, where no stranger can register one. */
const HOME_DOMAINS = ["lan", "home", "home.arpa", "internal", "localdomain", "fritz.box"];

/** Keeps other sites' pages out, whether they come under their own origin or rebind a DNS name to this host. */
export class Origins {
  #origins: Set<string>;
  #hosts: Set<string>;

  /** @param isStandIn Also admits the names that stock front ends use, and pages on the host's other ports. */
  constructor(
    allowOrigins: string[],
    allowHosts: string[],
    private readonly isStandIn = false,
  ) {
    const urls = allowOrigins.map(parseOrigin);
    const own = hostname().toLowerCase();
    const named = allowHosts.map((host) => parse(`http://${host}`)?.hostname ?? host);
    this.#origins = new Set(urls.map(({ origin }) => origin));
    this.#hosts = new Set(["localhost", own, `${own}.local`, ...named, ...urls.map((url) => url.hostname)]);
    if (isStandIn) for (const domain of HOME_DOMAINS) this.allowHost(`${own}.${domain}`);
  }

  allowHost(name: string): void {
    this.#hosts.add(name);
  }

  /** The other sites that may connect, and frame the page. */
  get allowed(): string[] {
    return [...this.#origins];
  }

  /** If the request must be refused, logs the reason and returns it. */
  reasonToRefuse({ headers, socket }: IncomingMessage, log: Log): string | undefined {
    const reason = this.#check(headers);
    if (reason) log(`refused ${addressOf(socket)}: ${reason}`, UNTRUSTED);
    return reason;
  }

  /** Whether another site's page has caused a request that has no Origin header, as an image or a link does. */
  isFromOtherSite({ host = "", origin, referer, "sec-fetch-site": site }: IncomingHttpHeaders): boolean {
    if (origin !== undefined || site === "same-origin" || site === "none") return false;
    // Over plain HTTP, browsers send no Sec-Fetch-Site.
    return referer === undefined
      ? site !== undefined
      : this.#check({ host, origin: parse(referer)?.origin ?? "" }) !== undefined;
  }

  #check({ host = "", origin }: IncomingHttpHeaders): string | undefined {
    const name = parse(`http://${host}`)?.hostname.replace(/\.$/, "") ?? "";
    const isKnown = this.#hosts.has(name) || (this.isStandIn && PRINTER_UPSTREAM.test(name));
    // DNS rebinding needs a name, so any IP address is allowed.
    if (!isIP(name.replace(/^\[|\]$/g, "")) && !isKnown) {
      return `The host name ${quote(host)} is not allowed. Start the agent with --allow-host and that name.`;
    }
    if (origin === undefined || this.#origins.has(origin)) return undefined;
    const page = parse(origin);
    if (this.isStandIn && page?.hostname === name) return undefined;
    if (page?.host && page.host === parse(`${page.protocol}//${host}`)?.host) return undefined;
    return `The origin ${quote(origin)} is not allowed. Start the agent with --allow-origin and that origin.`;
  }
}
