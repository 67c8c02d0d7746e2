// The boards of pi5.c. Importing this file chooses Linux 6.12 for the lab.
import { exec } from "./lab.ts";

process.env.LAB_BOARD = "pi5";

const loaded = {};

async function load(name) {
  const sensor = name.split("_")[1];
  await exec(`busybox insmod /run/${name}.ko; [[ ! -e /run/${sensor}.ko ]] || busybox insmod /run/${sensor}.ko`);
  const media = `/dev/${await exec(`cd /sys/devices/platform/${name} && echo media*`)}`;
  const mediaCtl = (args) => exec(`media-ctl -d ${media} ${args}`);
  const entities = [...(await mediaCtl("-p")).matchAll(/entity \d+: (.+) \(.*\n.*\n.*device node name (\S+)/g)];
  const paths = Object.fromEntries(entities.map(([, entity, path]) => [entity, path]));
  const source = entities.find(([, entity]) => entity.startsWith(sensor))?.[2];
  return { media, mediaCtl, paths, source, video: paths["rp1-cfe-csi2_ch0"] ?? paths["Intel IPU6 ISYS Capture 16"] };
}

/**
 * Loads a board, once. `paths` has each entity's node by its name, `video` is the node that delivers frames, and
 * `source` is the sub-device of the sensor or the bridge.
 */
export function loadBoard(name) {
  loaded[name] ??= load(name);
  return loaded[name];
}

/** What reaches the HDMI bridge: "1280x720", "1920x1080", "640x480" or "none". Its driver notices within a second. */
export const setSignal = (signal) => exec(`echo ${signal} >/sys/module/pi5_tc358743/parameters/signal`);
