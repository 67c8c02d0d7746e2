// What an identity may do. Its list of devices is enforced by the registry, which finds and lists only those.
import { V4l2Error } from "../../protocol/errors.ts";
import type { Identity } from "../../protocol/model/access.ts";

export function requireControl({ role, name }: Identity): void {
  if (role === "control") return;
  const cure = name === undefined ? "the agent's main token" : 'the role "control"';
  throw new V4l2Error(
    "READ_ONLY",
    `This ${name === undefined ? "token" : "user"} can only view. Changing a camera needs ${cure}.`,
  );
}

/** @param action Completes "Only the agent's main token may ...". */
export function requireMain({ isMain }: Identity, action: string): void {
  if (!isMain) throw new V4l2Error("FORBIDDEN", `Only the agent's main token may ${action}.`);
}

/** Labels are unique, so a refused one would tell of a camera that the caller may not see. */
export function requireAllDevices({ devices }: Identity, action: string): void {
  if (devices) throw new V4l2Error("FORBIDDEN", `Only someone with access to all cameras may ${action}.`);
}
