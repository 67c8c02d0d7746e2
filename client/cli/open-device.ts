import { hasCode } from "../../protocol/errors.ts";
import type { Camera, Host } from "../index.ts";

/**
 * Opens the device that -d names by number, path, id or bus.
 * @param anyNode Also accepts a node without video, for a command that only asks what the node is.
 */
export async function openDevice(host: Host, typed: string, anyNode: boolean): Promise<Camera> {
  const text = typed.trim();
  const named = /^\d+$/.test(text) ? `/dev/video${Number(text)}` : text;
  const onBus = named.startsWith("/") ? undefined : (await host.devices()).find(({ bus }) => bus === named);
  const device = onBus?.id ?? named;
  // An older agent does not know the option, so it is sent only where it is needed.
  return host.open(device).catch((error) => {
    if (!anyNode || !hasCode(error, "NOT_A_CAMERA")) throw error;
    return host.open(device, { anyNode }).catch(() => Promise.reject(error));
  });
}
