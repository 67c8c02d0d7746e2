// The agent and the real ustreamer in the lab, each as an unprivileged user of its own.
import { background, exec, startAgent } from "./lab.ts";

export const [AGENT_UID, STREAMER_UID] = [65534, 1000];

/** The lab has no udev, so its video nodes belong to the group root. */
export const asUser = (uid) => `setpriv --reuid=${uid} --regid=${uid} --groups=0`;

const openNodesToGroup = () => exec("chmod 660 /dev/video*");

let agentCount = 0;

/** Takes the options of `startAgent`. Plug cameras in first. */
export async function unprivilegedAgent(t, { stateDir = `/run/user-state-${++agentCount}`, ...options } = {}) {
  await openNodesToGroup();
  // The project's folder may lie where that user cannot go.
  await exec(
    `mkdir -p -m 777 ${stateDir}; [[ -d /run/project ]] || { mkdir /run/project; mount --bind . /run/project; }`,
  );
  return startAgent(t, { ...options, stateDir, prefix: `cd /run/project; ${asUser(AGENT_UID)}` });
}

/** Resolves once it streams. Its port is reachable only inside the guest, unless `flags` say otherwise. */
export async function ustreamer(t, path, flags = "-m MJPEG -r 640x480 -f 15") {
  await openNodesToGroup();
  const program = await background(t, `${asUser(STREAMER_UID)} ustreamer -d ${path} ${flags}`);
  await program.printed(/Capturing/);
  return program;
}
