// Tells who an HTTP request comes from: by one of the agent's tokens, or by the embedder's own login.
import type { IncomingMessage } from "node:http";
import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS, TOKEN_FOLLOWS } from "../../protocol/limits.ts";
import { identitySchema } from "../../protocol/messages/requests.ts";
import type { Identity, Role } from "../../protocol/model/access.ts";
import { check } from "../common/check.ts";
import { UNTRUSTED } from "../common/log.ts";
import { within } from "../common/wait.ts";
import type { Services } from "../session/services.ts";
import { addressOf } from "./http-connection.ts";
import type { Origins } from "./origins.ts";

/** A person who has logged in on the embedder's site. */
export interface User {
  name: string;
  role: Role;
  /** The ids or paths of the only cameras that they may see. The default is all. */
  devices?: string[];
}

/** Gives the user that a request or a WebSocket upgrade comes from, or null for one who has not logged in. */
export type Authorize = (request: IncomingMessage) => Promise<User | null | undefined> | User | null | undefined;

const notLoggedIn = () => new V4l2Error("UNAUTHORIZED", "Log in on this site first.");

export class Login {
  constructor(
    private readonly services: Services,
    private readonly origins: Origins,
    private readonly authorize?: Authorize,
  ) {}

  /** A token of the agent's own counts first. */
  async identify(request: IncomingMessage, query: URLSearchParams): Promise<Identity> {
    const { access } = this.services;
    const offered = [/^Bearer +(.+)$/i.exec(request.headers.authorization ?? "")?.[1], query.get("token")];
    const admit = () => access.admit(offered, addressOf(request.socket));
    if (!this.authorize || access.knows(offered)) return admit();
    const user = await this.#askEmbedder(request);
    if (user) return user;
    if (!access.needsToken || !offered.some(Boolean)) throw notLoggedIn();
    // This counts the wrong token, and throws.
    return admit();
  }

  /** Gives undefined where the hello's token will decide. */
  async identifyUpgrade(request: IncomingMessage): Promise<Identity | undefined> {
    if (!this.authorize) return undefined;
    const user = await this.#askEmbedder(request);
    if (user || (this.services.access.needsToken && request.url?.endsWith(`?${TOKEN_FOLLOWS}`))) return user;
    throw notLoggedIn();
  }

  async #askEmbedder(request: IncomingMessage): Promise<Identity | undefined> {
    // A browser sends the user's cookies even when another site's page makes the request.
    if (this.origins.isFromOtherSite(request.headers))
      throw new V4l2Error("FORBIDDEN", "This request comes from another site's page. Add that site to allowOrigins.");
    const { registry, log } = this.services;
    try {
      const answer = await within(LIMITS.authorizeMs, (async () => (await this.authorize?.(request)) || null)());
      if (answer === undefined) throw new Error(`It did not answer within ${LIMITS.authorizeMs / 1000} s.`);
      if (!answer) return undefined;
      // An embedder's user object may have further fields.
      const given = { name: answer.name, role: answer.role, devices: answer.devices };
      const { name, role, devices } = check(identitySchema, given, "its result");
      return { name, role, devices: devices && (await Promise.all(devices.map((each) => registry.resolve(each)))) };
    } catch (error) {
      log(`authorize failed, so the request is refused: ${error instanceof Error ? error.message : error}`, UNTRUSTED);
      throw new V4l2Error("FORBIDDEN", "The site's login could not be checked. Its log has the cause.");
    }
  }
}
