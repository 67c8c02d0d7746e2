import { snakeName } from "../../../protocol/text/names.ts";
import type { Camera, Orientation } from "../../index.ts";
import { download } from "../download.ts";
import { drawTurned } from "../models/orientation.ts";
import { nameOf } from "../parts.ts";
import { t } from "../text/messages.ts";

const QUALITY = 0.95;

async function turnedCopy(picture: ImageBitmapSource, orientation: Orientation): Promise<Blob> {
  const [bitmap, canvas] = [await createImageBitmap(picture), document.createElement("canvas")];
  drawTurned(canvas, bitmap, bitmap, orientation);
  bitmap.close();
  return new Promise((resolve, reject) =>
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error(t("view.empty")))), "image/jpeg", QUALITY),
  );
}

/** Saves a full-size picture, turned as the view is: the camera's own, or what another program's stream shows. */
export async function saveStill(
  camera: Camera,
  orientation: Orientation,
  other?: HTMLImageElement,
): Promise<undefined> {
  const picture = other ?? new Blob([(await camera.snapshot()) as Uint8Array<ArrayBuffer>], { type: "image/jpeg" });
  const isReady = picture instanceof Blob && !orientation.rotate && !orientation.mirror;
  const localTime = new Date(Date.now() - new Date().getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
  const name = `${snakeName(nameOf(camera.info)) || "camera"}_${localTime.replace("T", "_").replaceAll(":", "")}.jpg`;
  download(name, isReady ? picture : await turnedCopy(picture, orientation));
}
