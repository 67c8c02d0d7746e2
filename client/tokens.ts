import type { NewToken, Role, TokenInfo } from "../protocol/model/access.ts";
import type { Connection } from "./connection.ts";

export interface TokenOptions {
  /** The person's name, which appears in the history, the log and leases. */
  name: string;
  role: Role;
  /** The ids, paths or labels of the only cameras that the token may see. The default is all. */
  devices?: string[];
  /** How long the token lasts. The default is until it is revoked. */
  seconds?: number;
}

/** An agent's named tokens. Only a client with the main token may use these methods. */
export class HostTokens {
  #connection: () => Connection;

  /** @internal */
  constructor(connection: () => Connection) {
    this.#connection = connection;
  }

  /** The result is the only place where the token itself is ever shown. */
  create(options: TokenOptions): Promise<NewToken> {
    return this.#connection().call("createToken", options);
  }

  /** The named tokens, without the secrets themselves. */
  list(): Promise<TokenInfo[]> {
    return this.#connection().call("tokens", {});
  }

  /** Ends the token with its connections, streams, leases and moves. Resolves to the tokens that remain. */
  revoke(name: string): Promise<TokenInfo[]> {
    return this.#connection().call("revokeToken", { name });
  }
}
