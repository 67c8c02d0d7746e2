import { firstCamera } from "../../../protocol/video/listing.ts";
import type {
  Camera,
  CameraState,
  Change,
  DeviceInfo,
  Fraction,
  Host,
  Identity,
  Orientation,
  Profile,
  Settings,
  V4l2Error,
} from "../../index.ts";
import { History, type Step } from "./history.ts";
import { Model } from "./model.ts";
import { adjustment, errorNotice, type Notice, Notices } from "./notices.ts";
import { UPRIGHT } from "./orientation.ts";
import { Reservation } from "./reservation.ts";
import { fingerprint, type StateSelector, selectMode, selectSettings } from "./selectors.ts";

type Action = (camera: Camera) => Promise<Notice | undefined>;

interface ActOptions {
  /** Makes the change undoable. */
  step?: Step;
  /** Selects the state that the notice depends on. The default is all the settings. */
  dependsOn?: StateSelector;
}

/** The part of a HostModel that a CameraModel uses. */
export interface HostState extends Model {
  readonly host?: Host;
  readonly devices?: DeviceInfo[];
  readonly error?: V4l2Error;
  readonly connected: boolean;
}

/** An open, watched camera, with the notices and undo history for this page's changes to it. */
export class CameraModel extends Model {
  camera?: Camera;
  /** Why it could not be opened. */
  error?: V4l2Error;
  present = true;
  profiles: Profile[] = [];
  /** What the preview shows, already turned, while it runs. */
  livePicture?: CanvasImageSource;
  readonly reservation = new Reservation();
  readonly notices = new Notices(() => this.state);
  readonly history = new History();
  /** The number of pending changes in each part of the page. */
  readonly pending = new Map<string, number>();
  #asked?: { rate: Fraction; mode: string };
  #unsubscribe = () => {};
  #triedWith?: DeviceInfo[];
  #ownOrientation?: Orientation;
  #opening = false;
  #undoing = Promise.resolve(true);

  constructor(
    readonly hostModel: HostState,
    private readonly device: string,
  ) {
    super();
  }

  get state(): CameraState | undefined {
    return this.camera?.current;
  }

  get available(): boolean {
    return this.hostModel.connected && this.present && this.state !== undefined;
  }

  get identity(): Identity | undefined {
    return this.hostModel.host?.identity;
  }

  get orientation(): Orientation {
    return this.#ownOrientation ?? this.state?.orientation ?? UPRIGHT;
  }

  /** Turns the view at once. The agent remembers it, unless this page may not change the camera. */
  orient(orientation: Orientation): void {
    this.#ownOrientation = orientation;
    this.changed();
    if (!this.writable) return;
    void this.act("view", async (camera) => {
      await camera.setOrientation(orientation);
      if (this.#ownOrientation === orientation) this.#ownOrientation = undefined;
      return undefined;
    });
  }

  get holdsLease(): boolean {
    return this.reservation.isOwn(this.state?.lease, this.identity);
  }

  get writable(): boolean {
    return this.available && !this.hostModel.host?.readOnly && (!this.state?.lease || this.holdsLease);
  }

  /** The rate that this page requested, for as long as the camera stays in the resulting mode. */
  get requested(): Fraction | undefined {
    return this.#asked?.rate;
  }

  set requested(rate: Fraction | undefined) {
    this.#asked = rate && { rate, mode: this.#mode() };
  }

  /** Runs a change, and shows under `place` its error, or the notice that it returns. Resolves to whether it worked. */
  async act(place: string, action: Action, { step, dependsOn = selectSettings }: ActOptions = {}): Promise<boolean> {
    const { camera } = this;
    if (!camera) return false;
    const count = (by: number) => this.pending.set(place, (this.pending.get(place) ?? 0) + by);
    let notice: Notice | undefined;
    let error: V4l2Error | undefined;
    count(1);
    try {
      notice = await (step ? this.history.record(camera, step, () => action(camera)) : action(camera));
    } catch (thrown) {
      error = thrown as V4l2Error;
      notice = errorNotice(error);
    }
    count(-1);
    this.notices.set(place, notice, dependsOn);
    this.changed(error && { type: "v4l2-error", detail: error });
    return !error;
  }

  /** Like `act`, for a change of the source, the format, an area or the rate. */
  changeMode(place: string, label: string, action: Action): Promise<boolean> {
    return this.act(place, action, { step: { label }, dependsOn: selectMode });
  }

  apply(place: string, label: string, settings: Settings): Promise<boolean> {
    const action: Action = async (camera) => {
      const { requested, adjusted } = await camera.apply(settings);
      if (requested.interval) this.requested = requested.interval;
      return adjustment(...adjusted.map(({ reason }) => reason));
    };
    return settings.controls ? this.act(place, action, { step: { label } }) : this.changeMode(place, label, action);
  }

  /** Presses that come faster than the camera answers are queued, and each undoes one step. */
  undo(): void {
    this.#undoing = this.#undoing.then(() => this.act("undo", (camera) => this.history.undo(camera)));
  }

  protected start(): void {
    this.#unsubscribe = this.hostModel.subscribe(() => this.#follow());
    this.#follow();
  }

  protected stop(): void {
    void this.camera?.close();
    this.#unsubscribe();
    this.camera = this.error = this.requested = this.#triedWith = undefined;
    this.present = true;
    this.reservation.forget();
    this.notices.prune(() => true);
    this.history.clear();
  }

  #mode(): string {
    return fingerprint([this.state?.format, this.state?.frameRate.interval]);
  }

  /** Opening is tried again whenever the device list changes. */
  #follow(): void {
    const { devices, connected } = this.hostModel;
    if (!connected) this.reservation.disconnected();
    if (!this.camera && !this.#opening && devices && devices !== this.#triedWith) {
      this.#triedWith = devices;
      const device = this.device || firstCamera(devices)?.id;
      if (device) void this.#open(device);
    }
    this.changed();
  }

  async #open(device: string): Promise<void> {
    this.#opening = true;
    let camera: Camera | undefined;
    try {
      camera = await this.hostModel.host?.open(device);
      await Promise.all([camera?.watch((change) => this.#onChange(change)), camera && this.#loadProfiles(camera)]);
      if (this.live) [this.camera, this.error] = [camera, undefined];
      this.reservation.follow(this.state?.lease ?? null, this.identity);
    } catch (error) {
      this.error = error as V4l2Error;
    }
    if (this.camera !== camera) void camera?.close();
    this.#opening = false;
    if (this.live) this.#follow();
  }

  async #loadProfiles(camera: Camera): Promise<void> {
    try {
      this.profiles = await camera.profiles.list();
    } catch (error) {
      this.notices.set("profiles", errorNotice(error as V4l2Error), () => null);
    }
    this.changed();
  }

  #onChange(change: Change): void {
    const { present, lease, refreshed, profiles, streamer } = change;
    this.profiles = profiles ?? this.profiles;
    this.present = present ?? this.present;
    if (refreshed && this.camera) void this.#loadProfiles(this.camera);
    if (streamer === null) this.notices.prune(({ code }) => code === "BUSY");
    if (lease !== undefined) this.reservation.follow(lease, this.identity, change.by);
    if (present !== undefined || this.#asked?.mode !== this.#mode()) this.requested = undefined;
    this.notices.prune((_, place) => present !== undefined || (place === "profiles" && profiles !== undefined));
    this.changed({ type: "v4l2-change", detail: change });
  }
}
