import { snakeName } from "../../../protocol/text/names.ts";
import type { Camera } from "../../index.ts";
import { download } from "../download.ts";

function copyOf(image: HTMLImageElement): Promise<Blob> {
  const canvas = new OffscreenCanvas(image.naturalWidth, image.naturalHeight);
  canvas.getContext("2d")?.drawImage(image, 0, 0);
  return canvas.convertToBlob({ type: "image/jpeg", quality: 0.95 });
}

/** Saves a full-size picture: the camera's own, or what another program's stream shows while that has the camera. */
export async function saveStill(camera: Camera, otherStream?: HTMLImageElement): Promise<undefined> {
  const still = otherStream
    ? await copyOf(otherStream)
    : new Blob([(await camera.snapshot()) as Uint8Array<ArrayBuffer>], { type: "image/jpeg" });
  const localTime = new Date(Date.now() - new Date().getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
  download(`${snakeName(camera.info.name) || "camera"}_${localTime.replace("T", "_").replaceAll(":", "")}.jpg`, still);
}
