// The operator's options that apply to one device each.
import { accessSync, constants, statSync } from "node:fs";
import { resolve } from "node:path";
import { invalid, quote } from "../protocol/errors.ts";
import type { DeviceSetup } from "./plugged/plugged-device.ts";

/** A value for each device, as a map or as a list of "DEVICE=VALUE". A device is an id, a label or a path. */
export type PerDevice<Value> = Record<string, Value> | string[];

export interface DeviceOptions {
  /** The cameras that send a frame only on an outside pulse, so that their silence is no stall. */
  triggered?: string[];
  /** Takes a camera's pictures from this MJPEG or JPEG URL of its streamer, and never from the camera itself. */
  pictureFrom?: PerDevice<string>;
  /** Runs this program to restart a camera's streamer, when a change of mode finds the camera busy. */
  restartHook?: PerDevice<string>;
  /** Serves a camera's pictures on this `[HOST:]PORT` as ustreamer does, with no token. */
  standIn?: PerDevice<string | number>;
}

/** @param usage The flag and the form of its value, for the message. */
export function entriesOf(option: PerDevice<string | number> | undefined, usage: string): [string, string][] {
  const entries = Array.isArray(option)
    ? option.map((text) => String(text).split(/=(.*)/s))
    : Object.entries(option ?? {}).map(([device, value]) => [device, String(value ?? "")]);
  return entries.map(([device = "", value = ""]) => {
    // A URL that was given without a device may hold a password.
    if (device.includes("://")) throw invalid(`Write ${usage}. The device is missing before the URL.`);
    if (!device || !value) throw invalid(`Write ${usage}. ${quote(device || `=${hideLogin(value)}`)} lacks a part.`);
    return [device, value];
  });
}

/** A URL's user, password and query may be secret. */
const hideLogin = (url: string) => url.replace(/(^|\/\/)[^/]*@/, "$1").replace(/\?.*/s, "");

function parsePictureUrl(text: string): string {
  if (URL.canParse(text) && /^https?:$/.test(new URL(text).protocol)) return text;
  throw invalid(`--picture-from takes an http or https URL, not ${quote(hideLogin(text))}.`);
}

function checkProgram(text: string): string {
  const path = resolve(text);
  try {
    accessSync(path, constants.X_OK);
    if (statSync(path).isFile()) return path;
  } catch {
    // The message below covers every cause.
  }
  throw invalid(
    `--restart-hook takes the path of a program that the agent may run, without arguments, not ${quote(text)}.`,
  );
}

/** Checks the options, and returns each named device with a part of its setup. */
export function readSetups({
  triggered = [],
  pictureFrom,
  restartHook,
  standIn,
}: DeviceOptions): [string, DeviceSetup][] {
  const each = (entries: [string, string][], toSetup: (value: string) => DeviceSetup) =>
    entries.map(([device, value]): [string, DeviceSetup] => [device, toSetup(value)]);
  return [
    ...triggered.map((device): [string, DeviceSetup] => [device, { isTriggered: true }]),
    ...each(entriesOf(pictureFrom, "--picture-from DEVICE=URL"), (url) => ({ pictureUrl: parsePictureUrl(url) })),
    ...each(entriesOf(restartHook, "--restart-hook DEVICE=PROGRAM"), (path) => ({ restartHook: checkProgram(path) })),
    ...each(entriesOf(standIn, "--stand-in DEVICE=[HOST:]PORT"), () => ({})),
  ];
}
