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
  /** Those that the body may give as well. */
  fields?: string[];
  /** The route gives only this part of what the method knows. */
  part?: "lease" | "defaultProfile" | "label";
  /** Its name in /openapi.json, if another route has the same method. */
  operationId?: string;
}

/** How long a measurement takes if the request does not say. */
export const MEASURE_SECONDS = 3;

const APPLYING = ["strict", "dryRun", "partial", "wait"];
const [DEVICE, PROFILE] = ["/devices/{id}", "/devices/{id}/profiles/{name}"];
const [LABEL, LEASE, DEFAULT_PROFILE] = [`${DEVICE}/label`, `${DEVICE}/lease`, `${DEVICE}/default-profile`];
const MEASURES = `Streams for some seconds, by default ${MEASURE_SECONDS}, and reports the rate that really arrives`;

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
  { ...get(DEFAULT_PROFILE, "profiles", "The name of the default profile, or null"), part: "defaultProfile" },
  {
    verb: "PUT",
    path: DEFAULT_PROFILE,
    method: "setDefaultProfile",
    summary: "Chooses the profile that is applied at each start and replug",
    fields: ["name"],
  },
  {
    verb: "DELETE",
    path: DEFAULT_PROFILE,
    method: "setDefaultProfile",
    summary: "Leaves the device without a default profile",
    operationId: "clearDefaultProfile",
  },
  { ...get(LEASE, "state", "Who has reserved the device, or null"), part: "lease" },
  {
    verb: "PUT",
    path: LEASE,
    method: "lease",
    summary: "Reserves the device, or sets a new end for one's own lease",
    fields: ["seconds", "name"],
  },
  {
    verb: "DELETE",
    path: LEASE,
    method: "release",
    summary: "Ends one's own lease, or with force and the main token anyone's",
    options: ["force"],
  },
  {
    verb: "POST",
    path: `${DEVICE}/reset`,
    method: "resetControls",
    summary: "Sets the controls, or only the named ones, to their defaults",
    fields: ["only"],
  },
  get(`${DEVICE}/history`, "history", "The last 200 changes, oldest first, with their time and author"),
  { ...get(LABEL, "state", "The name that a user has given the device, or null"), part: "label" },
  { verb: "PUT", path: LABEL, method: "rename", summary: "Gives the device a label", fields: ["label"] },
  { verb: "DELETE", path: LABEL, method: "rename", summary: "Removes the label", operationId: "clearLabel" },
  get(`${DEVICE}/measure`, "measure", MEASURES, "seconds"),
  {
    verb: "POST",
    path: `${DEVICE}/measure`,
    method: "measure",
    summary: MEASURES,
    fields: ["seconds"],
    operationId: "postMeasure",
  },
];
