import { Cid, CtrlFlag } from "../../codec-as/constants.ts";
import type { Control } from "../../protocol/model/control.ts";
import type { Delivery, Measurement, Shortfall } from "../../protocol/model/pictures.ts";
import { nearestLegal } from "../../protocol/video/control-range.ts";
import { fpsOf } from "../../protocol/video/fraction.ts";
import { manualValueOf } from "../camera/controls/kinds.ts";
import { readControls } from "../camera/controls/read.ts";
import { readFormat } from "../camera/formats.ts";
import { readParm } from "../camera/parm.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { EXPOSURE_UNITS_PER_SECOND, lighterMode } from "./diagnose.ts";

/** Delivery below this share of the granted rate needs an explanation. */
const ENOUGH = 0.9;

const isWritable = ({ flags, error }: Control) => !(flags & CtrlFlag.READ_ONLY) && !error;

async function explainLoss(file: VideoFile, { dropped, damaged }: Delivery): Promise<Shortfall> {
  const format = await readFormat(file, "capture");
  const lighter = format && (await lighterMode(file, format));
  const link = file.info.bus.startsWith("usb") ? "USB bandwidth" : "The link";
  const message =
    `${dropped + damaged} frames were lost or damaged on the way. ` +
    `${link} or the host's processor is not keeping up.`;
  if (!lighter) return { cause: "loss", message };
  return {
    cause: "loss",
    message,
    fix: { label: `Switch to ${lighter.format.trim()} ${lighter.width}x${lighter.height}`, settings: lighter },
  };
}

async function explain(file: VideoFile, delivery: Delivery, granted: number): Promise<Shortfall> {
  const controls = await readControls(file);
  const [mode, time, dynamic] = [Cid.EXPOSURE_AUTO, Cid.EXPOSURE_ABSOLUTE, Cid.EXPOSURE_AUTO_PRIORITY].map((wanted) =>
    controls.find(({ id }) => id === wanted),
  );
  const longest = Math.floor(EXPOSURE_UNITS_PER_SECOND / granted);
  const manual = mode && time && manualValueOf(file.info.driver, mode, time);
  const shorten = (extra = {}) => {
    if (!time || !isWritable(time) || time.min > longest) return undefined;
    const value = nearestLegal(time, longest - ((longest - Number(time.min)) % (Number(time.step) || 1)));
    return { label: `Set exposure to ${value / 10} ms`, settings: { controls: { ...extra, [time.name]: value } } };
  };
  const isManual = time !== undefined && !time.blockedBy;
  if (isManual && Number(time.value) * ENOUGH > longest) {
    const message =
      `Exposure is ${Number(time.value) / 10} ms (${time.name}), ` +
      `longer than the ${longest / 10} ms that a frame may take.`;
    return { cause: "exposure", message, fix: shorten() };
  }
  if (dynamic?.value === 1 && !isManual) {
    const message = `Automatic exposure is allowed to slow the camera in dim light (${dynamic.name}).`;
    return {
      cause: "exposure",
      message,
      fix: isWritable(dynamic)
        ? { label: "Keep the frame rate constant", settings: { controls: { [dynamic.name]: 0 } } }
        : undefined,
    };
  }
  if (delivery.source) {
    const fact = `Fewer frames come from ${delivery.source} than the camera is set to.`;
    return { cause: "unknown", message: `${fact} That program may drop some, or the light may be dim.` };
  }
  const sent = delivery.frames + delivery.dropped + delivery.damaged;
  if (delivery.frames < sent * ENOUGH) return explainLoss(file, delivery);
  if (mode && time && !isManual) {
    const fix = manual !== undefined && isWritable(mode) ? shorten({ [mode.name]: manual }) : undefined;
    const cure = fix
      ? "Add light, or fix the exposure."
      : "Add light; this camera cannot be set to a short enough exposure.";
    return { cause: "exposure", message: `Automatic exposure may be taking long exposures in dim light. ${cure}`, fix };
  }
  return {
    cause: "unknown",
    message: "The camera sends fewer frames than its driver granted, and none of its settings says why.",
  };
}

/** Puts the granted rate beside the delivered one, and the likely cause of any gap. */
export async function explainDelivery(file: VideoFile, delivery: Delivery): Promise<Measurement> {
  const granted = fpsOf((await readParm(file, "capture"))?.timeperframe);
  const isShort = granted !== null && delivery.fps < granted * ENOUGH;
  return { ...delivery, granted, shortfall: isShort ? await explain(file, delivery, granted) : undefined };
}
