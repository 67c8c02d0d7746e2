import type {
  Camera,
  CameraState,
  Change,
  DeviceInfo,
  Fraction,
  Holder,
  Host,
  Profile,
  Settings,
  V4l2Error,
} from "../../index.ts";
import { Model } from "./model.ts";

export interface Notice {
  kind: "error" | "adjusted" | "done" | "info";
  text: string;
}

/** What a camera's model needs of its host's. */
export interface HostState extends Model {
  readonly host?: Host;
  readonly devices?: DeviceInfo[];
  readonly error?: V4l2Error;
  readonly connected: boolean;
}

/** An open, watched camera, and what this page has last been told about its own changes. */
export class CameraModel extends Model {
  camera?: Camera;
  /** Why it could not be opened. */
  error?: V4l2Error;
  present = true;
  holders: Holder[] = [];
  profiles: Profile[] = [];
  /** The rate that this page last asked for. */
  requested?: Fraction;
  holdsLease = false;
  /** By the part of the page that they belong to. */
  readonly notices = new Map<string, Notice>();
  /** How many changes are under way at each place. */
  readonly pending = new Map<string, number>();
  #unsubscribe = () => {};
  #triedWith?: DeviceInfo[];
  #opening = false;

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

  get writable(): boolean {
    return this.available && !this.hostModel.host?.readOnly && (!this.state?.lease || this.holdsLease);
  }

  /** Runs a change, and shows under `place` its error, or the notice that it returns. */
  async act(place: string, action: (camera: Camera) => Promise<Notice | undefined>): Promise<void> {
    if (!this.camera) return;
    let notice: Notice | undefined;
    const count = (step: number) => this.pending.set(place, (this.pending.get(place) ?? 0) + step);
    count(1);
    try {
      notice = await action(this.camera);
    } catch (error) {
      notice = { kind: "error", text: (error as Error).message };
      if ((error as V4l2Error).code === "BUSY") this.findHolders();
    }
    count(-1);
    if (notice) this.notices.set(place, notice);
    else this.notices.delete(place);
    this.changed();
  }

  apply(place: string, settings: Settings): Promise<void> {
    return this.act(place, async (camera) => {
      const { requested, adjusted } = await camera.apply(settings);
      if (!settings.controls) this.requested = requested.interval;
      return adjustment(adjusted.map(({ reason }) => reason).join(" "));
    });
  }

  findHolders(): void {
    this.camera?.holders().then(
      (holders) => {
        this.holders = holders;
        this.changed();
      },
      () => {},
    );
  }

  protected start(): void {
    this.#unsubscribe = this.hostModel.subscribe(() => this.#follow());
    this.#follow();
  }

  protected stop(): void {
    void this.camera?.close();
    this.#unsubscribe();
    this.camera = this.error = this.requested = this.#triedWith = undefined;
    [this.present, this.holdsLease, this.holders] = [true, false, []];
    this.notices.clear();
  }

  /** Opening is tried again whenever the device list changes. */
  #follow(): void {
    const { devices } = this.hostModel;
    if (!this.camera && !this.#opening && devices && devices !== this.#triedWith) {
      this.#triedWith = devices;
      const device = this.device || devices.find(({ queues }) => queues.length)?.id;
      if (device) void this.#open(device);
    }
    this.changed();
  }

  async #open(device: string): Promise<void> {
    this.#opening = true;
    let camera: Camera | undefined;
    try {
      camera = await this.hostModel.host?.open(device);
      await Promise.all([camera?.watch((change) => this.#hear(change)), camera && this.#loadProfiles(camera)]);
      if (this.live) [this.camera, this.error] = [camera, undefined];
      this.findHolders();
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
      this.notices.set("profiles", { kind: "error", text: (error as Error).message });
    }
    this.changed();
  }

  #hear({ present, lease, refreshed, profiles }: Change): void {
    this.profiles = profiles ?? this.profiles;
    if (refreshed && this.camera) void this.#loadProfiles(this.camera);
    this.present = present ?? this.present;
    if (lease === null) this.holdsLease = false;
    if (refreshed) this.notices.clear();
    this.changed();
  }
}

export function adjustment(reason: string | undefined): Notice | undefined {
  return reason ? { kind: "adjusted", text: reason } : undefined;
}
