// The HTTP routes that call a method of the protocol. The agent's route table and /openapi.json are built from them.
import type { Method } from "./requests.ts";

export interface Route {
  verb: "GET" | "PATCH" | "PUT" | "POST" | "DELETE";
  /** {id} is a device, and {name} a profile. */
  path: string;
  method: Exclude<Method, "hello">;
  summary: string;
  /** The method's parameters that the query may give. */
  options?: string[];
}

const APPLYING = ["strict", "dryRun", "partial", "wait"];
const [DEVICE, PROFILE] = ["/devices/{id}", "/devices/{id}/profiles/{name}"];

const get = (path: string, method: Route["method"], summary: string, ...options: string[]): Route => ({
  verb: "GET",
  path,
  method,
  summary,
  options,
});

export const ROUTES: Route[] = [
  get("/devices", "devices", "Every video node, cameras first"),
  get(DEVICE, "state", "What the device is, with its state", "queue"),
  get(`${DEVICE}/state`, "state", "Everything about the device, read now", "queue"),
  get(`${DEVICE}/modes`, "modes", "Every format, with its sizes and their intervals", "queue", "formatsOnly"),
  get(`${DEVICE}/controls`, "controls", "Every control, with its range and value"),
  get(`${DEVICE}/settings`, "settings", "The settings, in the form that PATCH takes", "queue"),
  {
    verb: "PATCH",
    path: `${DEVICE}/settings`,
    method: "apply",
    summary: "Makes these settings so, as one step; on failure the device is put back",
    options: ["queue", ...APPLYING],
  },
  get(`${DEVICE}/profiles`, "profiles", "The device's profiles"),
  get(PROFILE, "exportProfile", "A profile, as a file"),
  {
    verb: "PUT",
    path: PROFILE,
    method: "saveProfile",
    summary: "Stores the body, which may be any file that can be imported, or without one the current settings",
  },
  { verb: "DELETE", path: PROFILE, method: "deleteProfile", summary: "Deletes a profile" },
  { verb: "POST", path: `${PROFILE}/apply`, method: "applyProfile", summary: "Applies a profile", options: APPLYING },
];
