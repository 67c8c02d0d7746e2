import { createHash, randomBytes } from "node:crypto";
import { EventEmitter } from "node:events";
import { join } from "node:path";
import * as v from "valibot";
import { invalid, quote, toProblem, V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { NewToken, TokenInfo } from "../../protocol/model/access.ts";
import { suggestion } from "../../protocol/text/names.ts";
import { wrapError } from "../common/errors.ts";
import type { Log } from "../common/log.ts";
import { JsonFile } from "./json-file.ts";

/** How often expiry is checked, and the file is looked at for another agent's changes. */
const CHECK_MS = 1000;

const tokenSchema = v.object({
  name: v.string(),
  role: v.picklist(["view", "control"]),
  devices: v.optional(v.array(v.string())),
  created: v.number(),
  expires: v.optional(v.number()),
  sha256: v.string(),
});
const schema = v.object({ version: v.literal(1), tokens: v.array(tokenSchema) });
type StoredToken = v.InferOutput<typeof tokenSchema>;

/** A token has 192 random bits, so a fast hash without a salt is enough. */
const hashOf = (token: string) => createHash("sha256").update(token).digest("hex");
const isCurrent = ({ expires = Infinity }: TokenInfo) => Date.now() < expires;
const infoOf = ({ sha256: _, ...info }: StoredToken): TokenInfo => info;
const foldName = (name: string) => name.normalize().trim().toLowerCase();

/** The tokens of named people. It emits `ended` with the object that `find` gave, when one is revoked or expires. */
export class NamedTokens extends EventEmitter<{ ended: [TokenInfo] }> {
  #file: JsonFile<v.InferOutput<typeof schema>>;
  #byHash = new Map<string, TokenInfo>();
  /** A revoked token stays refused even if the file could not be written. */
  #revoked = new Set<string>();
  #stamp = "";
  #timer?: NodeJS.Timeout;

  constructor(
    stateDir: string,
    private readonly log: Log,
  ) {
    super();
    this.#file = new JsonFile(join(stateDir, "tokens.json"), schema, { version: 1, tokens: [] });
  }

  /** Reads the file if it has changed. If that fails, the tokens that were known stay in force. */
  async load(): Promise<void> {
    const stamp = await this.#file.stamp();
    if (stamp === this.#stamp) return;
    this.#stamp = stamp;
    await this.list().catch((error) => this.log(`cannot read the named tokens: ${toProblem(error).message}`));
  }

  find(token: string): TokenInfo | undefined {
    const found = this.#byHash.get(hashOf(token));
    return found && isCurrent(found) ? found : undefined;
  }

  async list(): Promise<TokenInfo[]> {
    return this.#adopt((await this.#file.read()).tokens);
  }

  async create(wanted: Pick<TokenInfo, "name" | "role" | "devices">, seconds?: number): Promise<NewToken> {
    const name = wanted.name.normalize().trim();
    if (!name || /\p{Cc}/u.test(name)) throw invalid(`A token needs a name of printable text, not ${quote(name)}.`);
    // A token that begins with a dash would be taken for a flag.
    const token = `t${randomBytes(24).toString("base64url")}`;
    const created = Date.now();
    const info = { ...wanted, name, created, expires: seconds === undefined ? undefined : created + seconds * 1000 };
    await this.#update((tokens) => {
      if (tokens.some((each) => foldName(each.name) === foldName(name)))
        throw new V4l2Error(
          "EXISTS",
          `There is a token for ${quote(name)} already. Revoke it, or choose another name.`,
        );
      if (tokens.length >= LIMITS.tokens)
        throw new V4l2Error("LIMIT", `An agent may have ${LIMITS.tokens} named tokens. Revoke some.`);
      return [...tokens, { ...info, sha256: hashOf(token) }];
    });
    return { ...info, token };
  }

  async revoke(name: string): Promise<TokenInfo[]> {
    await this.load();
    const [hash] = [...this.#byHash].find(([, each]) => foldName(each.name) === foldName(name)) ?? [];
    if (!hash) {
      const names = (await this.list()).map((each) => each.name);
      throw new V4l2Error("NOT_FOUND", `There is no token for ${quote(name)}.${suggestion(name, names)}`);
    }
    this.#revoked.add(hash);
    this.#end((_, each) => each === hash);
    return this.#update((tokens) => tokens).catch((error) => {
      const message = `${toProblem(error).message} The token is refused now, but will work again after a restart.`;
      throw wrapError(error, { message });
    });
  }

  close(): void {
    clearInterval(this.#timer);
  }

  #stillValid(tokens: StoredToken[]): StoredToken[] {
    return tokens.filter((token) => isCurrent(token) && !this.#revoked.has(token.sha256));
  }

  async #update(change: (tokens: StoredToken[]) => StoredToken[]): Promise<TokenInfo[]> {
    const { tokens } = await this.#file.update((stored) => ({
      ...stored,
      tokens: change(this.#stillValid(stored.tokens)),
    }));
    return this.#adopt(tokens);
  }

  /** Makes these the tokens in force. One that has gone or changed is ended. */
  #adopt(stored: StoredToken[]): TokenInfo[] {
    const infos = new Map(this.#stillValid(stored).map((token) => [token.sha256, infoOf(token)]));
    const describe = (info?: TokenInfo) => JSON.stringify([info?.name, info?.role, info?.devices, info?.expires]);
    this.#end((info, hash) => describe(info) !== describe(infos.get(hash)));
    for (const [hash, info] of infos) if (!this.#byHash.has(hash)) this.#byHash.set(hash, info);
    if (infos.size) this.#timer ??= setInterval(() => this.#check(), CHECK_MS).unref();
    return [...infos.values()];
  }

  #check(): void {
    this.#end((info) => !isCurrent(info));
    void this.load();
  }

  #end(isOver: (info: TokenInfo, hash: string) => boolean): void {
    for (const [hash, info] of this.#byHash)
      if (isOver(info, hash) && this.#byHash.delete(hash)) this.emit("ended", info);
  }
}
