import { hasCode, invalid } from "../../protocol/errors.ts";
import { parseDecimal } from "../../protocol/text/decimal.ts";
import { timerDelay } from "../../protocol/wire/timer-delay.ts";
import type { ApplyResult, Camera, Host } from "../index.ts";
import { Changes } from "./changes.ts";
import { openDevice, showDevices, showInfo } from "./devices.ts";
import { edidReads } from "./edid.ts";
import type { Flags } from "./flags.ts";
import { measure, parseSeconds, watch } from "./live.ts";
import type { Output } from "./output.ts";
import { PICTURE_MODIFIERS, Pictures } from "./pictures.ts";
import { fpsText } from "./print/formats.ts";
import { inputType, statusText } from "./print/sources.ts";
import { editProfiles, ProfileFile, showProfiles } from "./profiles.ts";
import { type Query, queriesOf } from "./queries.ts";
import { subdeviceSteps } from "./subdevice.ts";

/** Flags that say how and where, and ask for nothing themselves. */
const MODIFIERS = /^(url|token|device|json|strict|replace|profile-name|host-name|hosts|cameras|nats-.*)$/;
const STYLES = /^(concise|verbose|silent|wrapper|fix-edid-checksums|stream-(poll|lossless|no-query))$/;
const CHANGES = /^(set-(?!subdev).*|clear-edid|wait|(import|apply|save|default|no-default)-profile)$/;
/** What scripts ask of every /dev/video* to find the cameras. */
const SURVEYS = /^(info|all|get-priority|list-(devices|formats.*|ctrls.*))$/;

/** What v4l2-ctl says after the sets that it reports. */
async function confirmations(camera: Camera, { granted }: ApplyResult): Promise<string[]> {
  const input =
    granted.input === undefined
      ? undefined
      : (await camera.source()).inputs.find(({ index }) => index === granted.input);
  return [
    input && `Video input set to ${input.index} (${input.name}: ${inputType(input)}, ${statusText(input)})`,
    granted.output !== undefined && `Output set to ${granted.output}`,
    granted.standard !== undefined && `Standard set to ${granted.standard.toString(16).padStart(8, "0")}`,
    granted.timings && "BT timings set",
    granted.interval && `Frame rate set to ${fpsText(granted.interval)} fps`,
  ].filter((line) => typeof line === "string");
}

async function sleepThenAsk(camera: Camera, seconds: number, output: Output): Promise<void> {
  await new Promise((resolve) => setTimeout(resolve, timerDelay(Math.max(0, seconds) * 1000)));
  const { driver } = await camera.ioctl("VIDIOC_QUERYCAP", {});
  output.show({ key: "driver", value: driver, lines: ["Test VIDIOC_QUERYCAP:", `\tDriver name   : ${driver}`] });
}

/**
 * What the flags ask of one host. Making it checks every argument, so a mistake stops it before anything is changed.
 */
export class Command {
  #changes: Changes;
  #profileFile?: ProfileFile;
  #queries: Query[];
  #pictures: Pictures;
  #subdevice: ReturnType<typeof subdeviceSteps>;
  #seconds?: number;
  #sleep?: number;

  constructor(
    private readonly flags: Flags,
    private readonly output: Output,
  ) {
    this.#pictures = new Pictures(flags, output);
    // With only a device, the status says whether that is there.
    if (this.actions.length === 0 && Object.keys(flags).every((name) => name !== "device" && !STYLES.test(name)))
      throw invalid("There is nothing to do. Try --list-devices, --all or --help.");
    if (flags["default-profile"] !== undefined && flags["no-default-profile"])
      throw invalid("--default-profile and --no-default-profile contradict each other.");
    if (flags.cameras !== undefined && flags.hosts === undefined)
      throw invalid("--cameras goes with --hosts. For one camera, use -d.");
    this.#changes = new Changes(flags);
    this.#profileFile =
      flags["import-profile"] === undefined ? undefined : new ProfileFile(flags["import-profile"], flags);
    this.#subdevice = subdeviceSteps(flags);
    const further = [...this.#subdevice.gets, ...edidReads(flags, output)];
    this.#queries = [...queriesOf(flags), ...further.map((run) => ({ run, optional: false }))];
    this.#sleep = flags.sleep === undefined ? undefined : parseDecimal("--sleep", flags.sleep);
    this.#seconds = flags.measure === undefined ? undefined : parseSeconds(flags.measure);
  }

  get actions(): string[] {
    return Object.keys(this.flags).filter(
      (name) => !MODIFIERS.test(name) && !STYLES.test(name) && !(name in PICTURE_MODIFIERS),
    );
  }

  async run(host: Host): Promise<void> {
    const { flags, output } = this;
    const attempt = (step: Promise<unknown>) => step.catch((error) => output.fail(error));
    if (flags["list-devices"]) {
      await showDevices(host, output);
      if (this.actions.length === 1) return;
    }
    const isSurvey = this.actions.every((name) => SURVEYS.test(name));
    const camera = await openDevice(host, flags.device ?? "0", isSurvey);
    if (flags.info || flags.all) await showInfo(host, camera, output);
    for (const set of this.#subdevice.sets) await attempt(set(camera).then((section) => output.show(section)));
    await attempt(
      this.change(camera, async (result, value) => {
        output.show({ key: "applied", value, lines: await confirmations(camera, result) });
        for (const { reason } of [...result.adjusted, ...(result.skipped ?? [])]) output.note(reason);
        for (const name of result.moving ?? [])
          output.note(`${name} is on its way to ${result.granted.controls?.[name]}. --wait waits for it.`);
      }),
    );
    // As in v4l2-ctl, a failed set does not stop the gets, which show how things are.
    await this.#read(camera);
    await attempt(showProfiles(camera, flags, output));
    if (this.#seconds !== undefined) await attempt(measure(camera, this.#seconds, output));
    await this.#pictures.save(camera);
    if (this.#sleep !== undefined) await sleepThenAsk(camera, this.#sleep, output);
    if (flags.watch) {
      output.flush(0);
      await watch(host, camera, output);
    }
  }

  /** For many cameras at once, where each gets one line. */
  requireOnlyChanges(): void {
    const other = this.flags.device === undefined ? this.actions.find((name) => !CHANGES.test(name)) : "device";
    if (other) throw invalid(`--${other} needs one host, with --host-name. --hosts and --cameras make changes.`);
  }

  /** A profile is saved only if the changes before it were made. */
  async change(camera: Camera, applied = async (_: ApplyResult, _all: ApplyResult[]) => {}): Promise<ApplyResult[]> {
    const results: ApplyResult[] = [];
    await this.#profileFile?.importTo(camera, this.output);
    await this.#changes.make(camera, (result) => results.push(result) && applied(result, results));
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
