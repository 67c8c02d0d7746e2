import { hasCode, invalid, toProblem } from "../../../protocol/errors.ts";
import type { Services } from "../../session/services.ts";
import { listen } from "../listen.ts";
import type { Handlers } from "../mount.ts";
import type { Origins } from "../origins.ts";
import { Router } from "../router.ts";
import { refuseUpgrade } from "../websockets.ts";
import type { StandInAddress } from "./address.ts";
import { HeldCamera } from "./held-camera.ts";
import { standInRoutes } from "./routes.ts";

export interface StandIn {
  /** As the operator named it. */
  device: string;
  url: string;
}

const CAUSES = {
  EADDRINUSE: "the port is in use. Stop the streamer that has it, or choose another port",
  EACCES: "ports below 1024 need privileges. Choose another port",
  EADDRNOTAVAIL: "that is not an address of this machine",
  ENOTFOUND: "that name is unknown",
};

const handleUpgrade: Handlers["handleUpgrade"] = (_, socket) =>
  refuseUpgrade(socket, 404, "There is no WebSocket here.");

/** Opens the port on which the agent answers in a streamer's place. The camera is left alone until `start`. */
export async function openStandIn(
  services: Services,
  origins: Origins,
  { device, host, port, flag }: StandInAddress,
): Promise<StandIn & { start(): void; close(): void }> {
  const camera = new HeldCamera(services, device, flag);
  const router = new Router(services, origins, standInRoutes(camera));
  try {
    // Any other failure may pass, as when the camera is plugged in later.
    await camera.find().catch((error) => (hasCode(error, "NOT_A_CAMERA") ? Promise.reject(error) : undefined));
    const server = await listen({ host, port }, router, { handleRequest: router.handleRequest, handleUpgrade }, CAUSES);
    origins.allowHost(new URL(server.url).hostname);
    return {
      device,
      url: server.url,
      start: () => void camera.hold(),
      close() {
        camera.close();
        router.close();
        server.close();
      },
    };
  } catch (error) {
    throw invalid(`${flag} cannot be used. ${toProblem(error).message}`);
  }
}
