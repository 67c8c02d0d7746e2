import { V4l2Error } from "../../protocol/errors.ts";
import { resolveEdid } from "../../protocol/video/edid-types.ts";
import { isListed } from "../../protocol/video/listing.ts";
import { chooseMode } from "../../protocol/video/modes.ts";
import { applyOrRestart } from "../apply/apply-or-restart.ts";
import { setFrameRate, setParm } from "../apply/frame-rate.ts";
import { noteEdid, noteIoctl } from "../apply/note-changes.ts";
import { setRawControl } from "../apply/raw-control.ts";
import { lacksEdid, readEdid, writeEdid } from "../camera/edid.ts";
import { negotiateFormat, readFormat, resolveFormat } from "../camera/formats.ts";
import { listDriverIntervals, listDriverModes, listIntervals, listModes } from "../camera/modes.ts";
import { fromRawParm, queueOfParm, readFrameRate } from "../camera/parm.ts";
import { readSelections } from "../camera/selections.ts";
import { detectSignal, readSource } from "../camera/source.ts";
import { readSettings, readState } from "../camera/state.ts";
import { listTimings } from "../camera/timings.ts";
import { activityOf } from "../devices/activity.ts";
import type { Device } from "../devices/device.ts";
import { accessMethods } from "./access-methods.ts";
import { applyFor, controlMethods } from "./control-methods.ts";
import type { Methods } from "./method-types.ts";
import { profileMethods } from "./profile-methods.ts";
import { requireAllDevices } from "./rights.ts";

/** Each of these queues its device's work before it first waits, which keeps pipelined calls in order. */
export const methods: Methods = {
  ...accessMethods,
  ...controlMethods,
  ...profileMethods,

  ping() {},

  devices(client, { watch }) {
    if (watch !== undefined) client.watchDevices(watch);
    return client.services.registry.list(client.identity.devices);
  },

  activity({ services: { registry }, identity, caller }, { probe }) {
    const isWanted = ({ info }: Device) =>
      isListed(info) && !info.problem && (identity.devices?.includes(info.id) ?? true);
    const prober = ({ info }: Device) => (probe && info.kind === "camera" ? caller : undefined);
    return Promise.all(registry.devices.filter(isWanted).map((device) => activityOf(device, prober(device))));
  },

  open: (client, { device, anyNode }) => client.open(device, anyNode),

  async media({ services, caller, identity }, { device }) {
    return (await services.registry.find(device, true, identity.devices)).plugged.media(caller);
  },

  async close(client, params) {
    const { caller } = client;
    const { plugged } = client.handle(params).device;
    client.close(params);
    // A program may disconnect once it has this reply, which would drop its earlier calls.
    if (caller.queues.has(plugged.queue)) await plugged.run(async () => {}, { caller }).catch(plugged.ignoreFailure);
  },

  watch: (client, params) => client.watch(params),
  unwatch: (client, params) => client.unwatch(params),

  ioctl(client, params) {
    const isSubdevice = client.handle(params).device.info.kind === "subdevice";
    const { name, writes } = client.services.allowlist.check(params.request, params.data, isSubdevice);
    if (!writes) return client.read(params, ({ file }) => file.raw(name, params.data));
    const change = { [name]: client.services.codec.ioctls[name].decode(params.data) };
    return client.write(params, change, async (target) => {
      if (name === "VIDIOC_S_CTRL") return setRawControl(target, params.data);
      await noteIoctl(target.file, name, params.data);
      return target.file.raw(name, params.data);
    });
  },

  async setParm(client, params) {
    const { encode, decode } = client.services.codec.structs.v4l2_streamparm;
    const parm = decode(params.data);
    const change = Object.fromEntries(params.fields.map((field) => [field, fromRawParm(parm)[field]]));
    return encode(await client.write(params, change, (target) => setParm(target, parm, params.fields)));
  },

  frameRate: (client, params) => client.read(params, ({ file, queue }) => readFrameRate(file, queue)),

  setFrameRate(client, { handle, data, strict }) {
    const parm = client.services.codec.structs.v4l2_streamparm.decode(data);
    const interval = fromRawParm(parm).timeperframe;
    return client.write({ handle, queue: queueOfParm(parm) }, { interval }, (target) =>
      setFrameRate(target, interval, strict),
    );
  },

  intervals: (client, params) =>
    client.read(params, async ({ file, queue }) => {
      const { format, width, height } = {
        ...(await readFormat(file, queue)),
        ...(await resolveFormat(file, queue, params)),
      };
      if (format && width !== undefined && height !== undefined)
        return (params.repeats ? listDriverIntervals : listIntervals)(file, format, { width, height });
      throw new V4l2Error("NO_FORMAT", `${file.info.path} has no format yet, so give a format, a width and a height.`);
    }),

  modes: (client, params) =>
    client.read(params, ({ file, queue }) =>
      (params.repeats ? listDriverModes : listModes)(file, queue, params.formatsOnly),
    ),
  chooseMode: (client, params) =>
    client.read(params, async ({ file, queue }) => chooseMode(await listModes(file, queue), params)),
  format: (client, params) => client.read(params, ({ file, queue }) => readFormat(file, queue)),

  tryFormat: (client, params) =>
    client.read(params, async ({ file, queue }) =>
      negotiateFormat(file, queue, "VIDIOC_TRY_FMT", await resolveFormat(file, queue, params)),
    ),

  selections: (client, params) => client.read(params, ({ file, queue }) => readSelections(file, queue)),
  source: (client, params) => client.read(params, ({ file }) => readSource(file)),
  listTimings: (client, params) => client.read(params, ({ file }) => listTimings(file)),
  detect: (client, params) => client.write(params, "sensed the signal", ({ file }) => detectSignal(file)),

  followSignal(client, params) {
    client.requireControl();
    const { device } = client.handle(params);
    device.lease.check(client.leaseHolder);
    device.setFollowsSignal(params.follow, client.author);
    client.record(device, { followsSignal: params.follow });
  },

  edid: (client, params) =>
    client.read(params, async ({ file }) => {
      return (await readEdid(file, params.pad)) ?? Promise.reject(lacksEdid(file, params.pad, "EINVAL"));
    }),

  setEdid(client, params) {
    client.requireControl();
    const edid = resolveEdid(params.edid);
    return client.write(params, { edid, pad: params.pad }, async ({ file }) => {
      await noteEdid(file, params.pad);
      await writeEdid(file, edid, params.pad);
    });
  },

  apply: (client, params) =>
    applyFor(client, params, params.settings, (target) => applyOrRestart(target, params.settings, params)),

  settings: (client, params) => client.read(params, ({ file, queue }) => readSettings(file, queue)),

  state(client, params) {
    const { device } = client.handle(params);
    return client.read(params, async ({ file, queue }) => {
      await device.streamer.update(device.plugged, file, true);
      return { ...(await readState(file, queue)), ...device.status };
    });
  },

  history: (client, params) => client.handle(params).device.history.entries,

  async rename(client, params) {
    client.requireControl();
    requireAllDevices(client.identity, "rename a camera");
    const { device } = client.handle(params);
    device.lease.check(client.leaseHolder);
    await client.services.registry.rename(device, params.label, client.author);
    client.record(device, { label: device.info.label ?? null });
    return device.info;
  },

  async setOrientation(client, { rotate = 0, mirror = false, ...address }) {
    client.requireControl();
    const { device } = client.handle(address);
    device.lease.check(client.leaseHolder);
    const orientation = { rotate, mirror };
    await client.services.cameras.setOrientation(device.info.id, orientation);
    device.orientation = orientation;
    device.announce({ orientation, by: client.author });
    client.record(device, { orientation });
  },

  holders: (client, params) => client.handle(params).device.plugged.requirePresent().holders(),

  nextFrame: (client, params) => client.handle(params).consumers.nextFrame(params),
  nextRawFrame: (client, params) => client.handle(params).consumers.nextRawFrame(params),
  async snapshot(client, params) {
    const jpeg = await client.handle(params).consumers.snapshot(params);
    // One frame can answer thousands of viewers' calls, and Node holds every reply of a turn until that turn ends.
    if (client.identity.role === "view") await client.services.limits.ownTurn();
    return jpeg;
  },
  stopFrames: (client, params) => client.handle(params).consumers.stop(params.viewer),
  measure: (client, params) => client.handle(params).consumers.measure(params),
};
