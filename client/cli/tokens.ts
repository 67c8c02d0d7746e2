// --create-token, --list-tokens and --revoke-token.
import { invalid, quote } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Flags } from "../../protocol/node/flags/flags.ts";
import { runningAgents } from "../../protocol/node/local-agents.ts";
import { isEveryInterface, isLoopback, pageAddress } from "../../protocol/node/page-address.ts";
import { parseAddress } from "../address.ts";
import type { DeviceInfo, Host, Role, TokenInfo } from "../index.ts";
import { parseDuration, timeText } from "./duration.ts";
import { namedByEach } from "./each.ts";
import { openDevice } from "./open-device.ts";
import type { Output } from "./output.ts";

/** The page's address for other people. The command may have reached the same agent over loopback. */
function pageFor(url: string): URL {
  const page = new URL(parseAddress(url).url.replace(/^ws/, "http"));
  const local = runningAgents().find(({ host, port }) => isEveryInterface(host) && port === Number(page.port));
  return local && isLoopback(page.hostname) ? new URL(pageAddress(local)) : page;
}

function describe({ name, role, devices, expires }: TokenInfo, present: DeviceInfo[]): string {
  const names = devices?.map((id) => present.find((each) => each.id === id)?.label ?? id);
  const end = expires === undefined ? "it is revoked" : timeText(expires);
  return `${name} may ${role} ${names?.join(", ") ?? "all cameras"} until ${end}`;
}

/** The constructor checks the flags' values. */
export class Tokens {
  #role: Role;
  #seconds?: number;

  constructor(
    private readonly flags: Flags,
    private readonly output: Output,
  ) {
    const stray = ["role", "for"].find((name) => name in flags);
    if (stray && flags["create-token"] === undefined) throw invalid(`--${stray} goes with --create-token.`);
    const role = flags.role?.trim().toLowerCase() ?? "control";
    if (role !== "view" && role !== "control") throw invalid(`--role takes view or control, not ${quote(role)}.`);
    this.#role = role;
    this.#seconds = flags.for === undefined ? undefined : parseDuration("--for", flags.for, LIMITS.tokenSeconds);
  }

  /**
   * Revoking comes first, so that one command can replace a token.
   * @param url The agent's address. Over NATS there is none, and so no link.
   */
  async run(host: Host, url: string | undefined): Promise<void> {
    const { "revoke-token": revoked, "create-token": created, "list-tokens": lists } = this.flags;
    if (revoked !== undefined) {
      await host.tokens.revoke(revoked);
      this.output.show({ key: "revoked", value: revoked, lines: [`Revoked the token of ${revoked}.`] });
    }
    if (created !== undefined) await this.#create(host, created, url);
    if (!lists) return;
    const [value, present] = await Promise.all([host.tokens.list(), host.devices()]);
    this.output.show({ key: "tokens", value, lines: value.map((token) => describe(token, present)) });
    if (value.length === 0) this.output.note("There are no named tokens.");
  }

  async #create(host: Host, name: string, url: string | undefined): Promise<void> {
    const { flags, output } = this;
    const { device, each } = flags;
    const typed = each ? await namedByEach(host, each) : device === undefined ? undefined : [device];
    const cameras = typed && (await Promise.all(typed.map((one) => openDevice(host, one, false))));
    const [devices, present] = [cameras?.map(({ info }) => info.id), await host.devices()];
    const created = await host.tokens.create({ name, role: this.#role, devices, seconds: this.#seconds });
    const page = url === undefined ? undefined : pageFor(url);
    const link = page && `${page.href.replace(/\/?$/, "/")}#token=${created.token}`;
    const lines = [describe(created, present), `Token: ${created.token}`, ...(link ? [`Link:  ${link}`] : [])];
    output.show({ key: "token", value: { ...created, link }, lines });
    output.note("Pass it on now. The agent cannot show it again.");
    if (page && isLoopback(page.hostname))
      output.note(
        "This link works only on this machine. For others, put in the address at which they reach the agent.",
      );
  }
}
