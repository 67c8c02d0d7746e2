// What tests do in the lab. One boot serves them all.
import { connect } from "#built/client/index";
import { sleep, until } from "../../support/suite.ts";
import { board, shellQuote } from "./boards.ts";
import { boot } from "./vm.ts";

export { DESK, RANGE } from "./webcam/profiles.ts";

export const TOKEN = "lab-token";
export const VIEW_TOKEN = "lab-view-token";
export const VIVID = {
  capture: "/dev/video0",
  output: "/dev/video1",
  metadata: "/dev/video2",
  multiplanar: "/dev/video3",
};

let booted: ReturnType<typeof boot>;
export function vm() {
  booted ??= boot();
  return booted;
}

export const exec = async (command) => (await vm()).exec(command);
export const attempt = async (command) => (await vm()).attempt(command);
export const v4l2ctl = (path, args) => exec(`v4l2-ctl -d ${path} ${args}`);

let processCount = 0;

/** Starts a program in the guest, until the test ends. */
export async function background(t, command) {
  const log = `/run/process-${++processCount}.log`;
  const pid = Number(await exec(`${command} >${log} 2>&1 & echo $!`));
  const isRunning = async () =>
    (await attempt(`read -r _ _ state _ </proc/${pid}/stat && [[ $state != Z ]]`)).status === 0;
  // Each command costs the emulated core a process, so the waiting is done in the guest, for a second at most.
  const outputBeyond = (length) =>
    exec(`for _ in {1..10}; do
      read -t 0.1 <>/run/silence; IFS= read -rd '' text <${log}; text=\${text%$'\\n'}; ((\${#text} > ${length})) && break
    done; echo "$text"`);
  const program = {
    pid,
    log,
    isRunning,
    output: () => exec(`echo "$(<${log})"`),
    signal: (name) => attempt(`kill -${name} ${pid}`),
    async stop(signal = "KILL") {
      await program.signal(signal);
      // Each look takes the guest's one core from the program that is stopping.
      await until(async () => !(await isRunning()) || sleep(250), 120);
    },
    /** Waits for the output to match. */
    async printed(pattern) {
      let text = "";
      const look = async () => {
        text = await outputBeyond(text.length);
        return pattern.exec(text);
      };
      return until(look, 120).catch((error) => Promise.reject(new Error(`${error.message}\n${text}`)));
    },
  };
  t.after(() => program.stop());
  return program;
}

export async function plug(t, profile) {
  const camera = await background(t, `${board().node} /run/webcam.mjs ${shellQuote(JSON.stringify(profile))}`);
  let plugs = 0;
  const nextNode = async () =>
    (await camera.printed(new RegExp(`^(?:/dev/video\\d+\\s+){${plugs++}}(/dev/video\\d+)`)))[1];
  const webcam = {
    ...camera,
    path: await nextNode(),
    async unplug() {
      await camera.stop();
      await until(async () => (await attempt(`[[ ! -e ${webcam.path} ]]`)).status === 0);
      webcam.unplug = () => {};
    },
    async replug() {
      await camera.signal("USR2");
      webcam.path = await nextNode();
    },
  };
  t.after(() => webcam.unplug());
  return webcam;
}

/** Another program that streams from the device. */
export async function streamer(t, path) {
  const program = await background(t, `v4l2-ctl -d ${path} --stream-mmap --stream-to=/dev/null`);
  await program.printed(/</);
  return program;
}

export async function startAgent(t, { flags = "", port, prefix = "", stateDir = `/run/state-${++processCount}` } = {}) {
  const listening = port ?? (await vm()).ports[1];
  const options = `--host 0.0.0.0 --port ${listening} --token ${TOKEN} --view-token ${VIEW_TOKEN} --state-dir ${stateDir}`;
  const program = await background(t, `${prefix} ${board().agent} ${options} ${flags}`);
  await program.printed(/^Open /m);
  let last: ReturnType<typeof attempt>;
  /** The end of its output and the kernel's account. That is cleared, or it would be blamed on the next agent too. */
  async function lastWords() {
    last ??= attempt(
      `tail -n 30 ${program.log}; dmesg -c | grep -A24 -E 'segfault|traps:|fatal signal|Killed process|BUG:|Oops'`,
    );
    return (await last).output;
  }
  async function reportCrash() {
    if (await program.isRunning()) return;
    const output = await lastWords();
    if (/^Node.js v|^# |^ {4}at |^\[/m.test(output)) console.error(`The agent crashed:\n${output}`);
  }
  const url = `http://127.0.0.1:${listening}/`;
  return {
    ...program,
    url,
    stateDir,
    lastWords,
    async connect(test, more = {}) {
      test.after(reportCrash);
      const host = await connect(url, { token: TOKEN, timeout: 120_000, ...more });
      test.after(() => host.close());
      return host;
    },
    /** The video nodes that the agent has open. */
    descriptors: async () =>
      (await exec(`ls -l /proc/${program.pid}/fd 2>/dev/null; true`)).match(/\/dev\/video\d+/g) ?? [],
  };
}

const FOREVER = { after() {} };
let shared: ReturnType<typeof startAgent>;
let desk: ReturnType<typeof plug>;

/** The agent that tests share unless they need their own. If it dies, one call fails and the next replaces it. */
export async function sharedAgent() {
  shared ??= startAgent(FOREVER, { port: (await vm()).ports[0] });
  const agent = await shared;
  if (await agent.isRunning()) return agent;
  shared = undefined;
  throw new Error(`The shared agent died, in this test or an earlier one:\n${await agent.lastWords()}`);
}

export async function open(t, path, options) {
  return (await (await sharedAgent()).connect(t, options)).open(path);
}

/** A webcam that stays plugged in, for tests that do not unplug it. Each finds it as it is when new. */
export async function sharedWebcam(profile) {
  desk ??= {};
  desk[profile.name] ??= plug(FOREVER, { ...profile, serial: "SHARED" });
  const { path } = await desk[profile.name];
  const [[format, sizes]] = Object.entries(profile.formats);
  const [width, height] = Object.keys(sizes)[0].split("x");
  const controls =
    "brightness=128,contrast=128,gain=0,power_line_frequency=2,auto_exposure=3,exposure_dynamic_framerate=0,white_balance_automatic=1,focus_automatic_continuous=1";
  await until(() =>
    v4l2ctl(path, `-v width=${width},height=${height},pixelformat=${format} -c ${controls}`).then(() => true),
  );
  return path;
}

/** A vivid node, on its first input and in a known mode. */
export async function vivid(kind = "capture") {
  const path = VIVID[kind];
  const reset =
    kind === "output"
      ? "-o 0 -x width=720,height=576,pixelformat=YUYV"
      : "-i 0 -v width=640,height=360,pixelformat=YUYV -c brightness=128,contrast=128,saturation=128,hue=0";
  await until(() => v4l2ctl(path, reset).then(() => true));
  return path;
}
