import { hasCode, invalid } from "../../protocol/errors.ts";
import { type Flags, PICTURE_MODIFIERS } from "../../protocol/node/flags/flags.ts";
import { parseDecimal } from "../../protocol/text/decimal.ts";
import { timerDelay } from "../../protocol/wire/timer-delay.ts";
import type { ApplyResult, Camera, Host } from "../index.ts";
import { Changes } from "./changes.ts";
import type * as OnDemand from "./on-demand.ts";
import { openDevice } from "./open-device.ts";
import type { Output } from "./output.ts";
import { fpsText } from "./print/words.ts";
import { editProfiles, ProfileFile, showProfiles } from "./profiles.ts";
import type { Query } from "./queries.ts";
import type * as Sharing from "./sharing.ts";
import type { Step } from "./subdevice.ts";

/** These flags say where and how to act, and are not actions themselves. */
const MODIFIERS = /^(url|token|device|each|role|for|json|strict|replace|profile-name|host-name|hosts|cameras|nats-.*)$/;
/** These are not actions either, but v4l2-ctl accepts a command that has nothing else. */
const STYLES = /^(concise|verbose|silent|wrapper|fix-edid-checksums|stream-(poll|lossless|no-query))$/;
const CHANGES = /^(set-(?!subdev).*|clear-edid|follow-signal|wait|(import|apply|save|default|no-default)-profile)$/;
/** Scripts run these on every /dev/video* to find the cameras, so they also work on nodes without video. */
const DISCOVERY = /^(info|all|get-priority|list-(devices|formats.*|ctrls.*))$/;
/** These actions need no camera. */
const ON_HOST = /^(list-devices|list-tokens|(create|revoke)-token)$/;
const SHARING = /^(each|rename|history|reserve|(force-)?release|role|for|list-tokens|(create|revoke)-token)$/;

function needsOnDemandParts(flag: string): boolean {
  return flag.endsWith("-edid") || ![MODIFIERS, STYLES, CHANGES, SHARING].some((kind) => kind.test(flag));
}

async function inputConfirmation(camera: Camera, granted: number): Promise<string | undefined> {
  const { inputType, statusText } = await import("./on-demand.ts");
  const input = (await camera.source()).inputs.find(({ index }) => index === granted);
  return input && `Video input set to ${input.index} (${input.name}: ${inputType(input)}, ${statusText(input)})`;
}

/** The lines that v4l2-ctl prints to confirm a change. */
async function confirmations(camera: Camera, { granted }: ApplyResult): Promise<string[]> {
  return [
    granted.input !== undefined && (await inputConfirmation(camera, granted.input)),
    granted.output !== undefined && `Output set to ${granted.output}`,
    granted.standard !== undefined && `Standard set to ${granted.standard.toString(16).padStart(8, "0")}`,
    granted.timings && "BT timings set",
    granted.interval && `Frame rate set to ${fpsText(granted.interval)} fps`,
  ].filter((line) => typeof line === "string");
}

async function sleepThenQuery(camera: Camera, seconds: number, output: Output): Promise<void> {
  await new Promise((resolve) => setTimeout(resolve, timerDelay(Math.max(0, seconds) * 1000)));
  const { driver } = await camera.ioctl("VIDIOC_QUERYCAP", {});
  output.show({ key: "driver", value: driver, lines: ["Test VIDIOC_QUERYCAP:", `\tDriver name   : ${driver}`] });
}

/** What the flags ask of one host. The constructor checks every argument, so that a mistake changes nothing. */
export class Command {
  #changes: Changes;
  #profileFile?: ProfileFile;
  #queries: Query[];
  #pictures?: OnDemand.Pictures;
  #subdeviceSets: Step[];
  #tokens?: Sharing.Tokens;
  #reservations?: Sharing.Reservations;
  #seconds?: number;
  #sleep?: number;

  static async create(flags: Flags, output: Output): Promise<Command> {
    const parts = Object.keys(flags).some(needsOnDemandParts) ? await import("./on-demand.ts") : undefined;
    const sharing = Object.keys(flags).some((flag) => SHARING.test(flag)) ? await import("./sharing.ts") : undefined;
    return new Command(flags, output, parts, sharing);
  }

  /** `parts` and `sharing` may be left out if no flag needs them. */
  constructor(
    private readonly flags: Flags,
    private readonly output: Output,
    private readonly parts?: typeof OnDemand,
    private readonly sharing?: typeof Sharing,
  ) {
    if (flags.each) sharing?.checkEach(flags);
    this.#tokens = sharing && new sharing.Tokens(flags, output);
    this.#reservations = sharing && new sharing.Reservations(flags, output);
    this.#pictures = parts && new parts.Pictures(flags, output);
    // A command with only -d is valid: its exit status says whether the device exists.
    if (
      this.actions.length === 0 &&
      Object.keys(flags).every((name) => name !== "device" && name !== "each" && !STYLES.test(name))
    )
      throw invalid("There is nothing to do. Try --list-devices, --all or --help.");
    if (flags["default-profile"] !== undefined && flags["no-default-profile"])
      throw invalid("--default-profile and --no-default-profile contradict each other.");
    if (flags.cameras !== undefined && flags.hosts === undefined)
      throw invalid("--cameras goes with --hosts. For one camera, use -d.");
    this.#changes = new Changes(flags, parts?.edidWrites(flags) ?? []);
    this.#profileFile =
      flags["import-profile"] === undefined ? undefined : new ProfileFile(flags["import-profile"], flags);
    const { sets = [], gets = [] } = parts?.subdeviceSteps(flags) ?? {};
    this.#subdeviceSets = sets;
    const reads = [...gets, ...(parts?.edidReads(flags, output) ?? [])];
    this.#queries = [...(parts?.queriesOf(flags) ?? []), ...reads.map((run) => ({ run, optional: false }))];
    this.#sleep = flags.sleep === undefined ? undefined : parseDecimal("--sleep", flags.sleep);
    this.#seconds = flags.measure === undefined ? undefined : parts?.parseSeconds(flags.measure);
  }

  get actions(): string[] {
    return Object.keys(this.flags).filter(
      (name) => !MODIFIERS.test(name) && !STYLES.test(name) && !(name in PICTURE_MODIFIERS),
    );
  }

  /** @param url The agent's address, for the link of a new token. */
  async run(host: Host, url?: string): Promise<void> {
    const { flags, output, parts, actions } = this;
    if (flags["list-devices"]) await parts?.showDevices(host, output);
    await this.#tokens?.run(host, url);
    const onCamera = actions.filter((name) => !ON_HOST.test(name));
    if (actions.length && onCamera.length === 0) return;
    const isDiscovery = onCamera.every((name) => DISCOVERY.test(name));
    const open = (typed: string) => openDevice(host, typed, isDiscovery);
    const runOn = (camera: Camera, pictures = this.#pictures) => {
      const work = () => this.#runOn(host, camera, pictures);
      return this.#reservations?.around(camera, work) ?? work();
    };
    if (flags.each)
      await this.sharing?.forEachCamera(host, flags, output, open, (camera, own) =>
        runOn(camera, parts && new parts.Pictures(own, output)),
      );
    else await runOn(await open(flags.device ?? "0"));
    const onlyReserves = onCamera.every((name) => name === "reserve" || name === "force-release");
    await this.#reservations?.finish(host, onlyReserves);
  }

  async #runOn(host: Host, camera: Camera, pictures?: OnDemand.Pictures): Promise<void> {
    const { flags, output, parts, sharing } = this;
    const attempt = (step?: Promise<unknown>) => step?.catch((error) => output.fail(error));
    if (flags.rename !== undefined) await attempt(sharing?.rename(camera, flags.rename, output));
    if (flags.info || flags.all) await parts?.showInfo(host, camera, output);
    for (const set of this.#subdeviceSets) await attempt(set(camera).then((section) => output.show(section)));
    await attempt(
      this.change(camera, async (result, value) => {
        output.show({ key: "applied", value, lines: await confirmations(camera, result) });
        for (const { reason } of [...result.adjusted, ...(result.skipped ?? [])]) output.note(reason);
        for (const name of result.moving ?? [])
          output.note(`${name} is on its way to ${result.granted.controls?.[name]}. --wait waits for it.`);
      }),
    );
    // As in v4l2-ctl, the queries still run after a failed change, and show the resulting state.
    await this.#read(camera);
    await attempt(showProfiles(camera, flags, output));
    if (flags.history) await attempt(sharing?.showHistory(camera, output));
    if (this.#seconds !== undefined) await attempt(parts?.measure(camera, this.#seconds, output));
    await pictures?.save(camera);
    if (this.#sleep !== undefined) await sleepThenQuery(camera, this.#sleep, output);
    if (flags.watch) {
      output.flush(0);
      await parts?.watch(host, camera, output);
    }
  }

  /** A command for many cameras may only make changes, because each camera gets one line of output. */
  requireOnlyChanges(): void {
    if (this.flags.each) throw invalid("--each goes with one host. With --hosts, use --cameras.");
    const other = this.flags.device === undefined ? this.actions.find((name) => !CHANGES.test(name)) : "device";
    if (other) throw invalid(`--${other} needs one host, with --host-name. --hosts and --cameras make changes.`);
  }

  /** A profile is saved only if the changes before it were made. */
  async change(camera: Camera, applied = async (_: ApplyResult, _all: ApplyResult[]) => {}): Promise<ApplyResult[]> {
    const results: ApplyResult[] = [];
    await this.#profileFile?.importTo(camera, this.output);
    await this.#changes.make(
      camera,
      (result) => results.push(result) && applied(result, results),
      (text) => this.output.note(text),
    );
    await editProfiles(camera, this.flags);
    return results;
  }

  async #read(camera: Camera): Promise<void> {
    const results = await Promise.allSettled(this.#queries.map(({ run }) => run(camera)));
    for (const [index, result] of results.entries()) {
      if (result.status === "fulfilled") this.output.show(result.value);
      else if (
        !this.#queries[index]?.optional ||
        !(hasCode(result.reason, "UNSUPPORTED", "NO_FORMAT", "FORBIDDEN") || result.reason.errno === "EINVAL")
      )
        this.output.fail(result.reason);
    }
  }
}
