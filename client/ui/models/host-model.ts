import { connect, type DeviceInfo, type Host, type V4l2Error } from "../../index.ts";
import { CameraModel } from "./camera-model.ts";
import { Model } from "./model.ts";

const RETRY_MS = 3000;

export const defaults = { url: "./" };

const shared = new Map<string, HostModel>();

/** A connection to one agent, and its devices. */
export class HostModel extends Model {
  host?: Host;
  devices?: DeviceInfo[];
  /** The devices that were listed earlier, and are not now. */
  gone: DeviceInfo[] = [];
  /** Why there is no connection. */
  error?: V4l2Error;
  #cameras = new Map<string, CameraModel>();
  #retry?: ReturnType<typeof setTimeout>;
  #attempt = 0;

  /** Elements that name the same agent share one connection. */
  static for(url = defaults.url, token?: string): HostModel {
    const key = JSON.stringify([url, token]);
    const model = shared.get(key) ?? new HostModel(() => connect(url, { token }));
    shared.set(key, model);
    return model;
  }

  constructor(private readonly dial: () => Promise<Host>) {
    super();
  }

  get connected(): boolean {
    return this.host?.status === "connected";
  }

  /** @param device An id or a path; empty for the first camera. */
  camera(device: string): CameraModel {
    const model = this.#cameras.get(device) ?? new CameraModel(this, device);
    this.#cameras.set(device, model);
    return model;
  }

  protected start(): void {
    const attempt = ++this.#attempt;
    this.dial().then(
      (host) => (attempt === this.#attempt ? this.#attach(host) : host.close()),
      (error: V4l2Error) => {
        if (attempt !== this.#attempt) return;
        this.error = error;
        // Repeating a wrong token would get this address locked out.
        if (error.code !== "UNAUTHORIZED" && error.code !== "FORBIDDEN")
          this.#retry = setTimeout(() => this.start(), RETRY_MS);
        this.changed();
      },
    );
  }

  protected stop(): void {
    this.#attempt++;
    clearTimeout(this.#retry);
    this.host?.close();
    this.host = this.devices = this.error = undefined;
    this.gone = [];
  }

  #attach(host: Host): void {
    const show = (devices: DeviceInfo[]) => {
      this.gone = [...this.gone, ...(this.devices ?? [])].filter(({ id }) => !devices.some((each) => each.id === id));
      this.devices = devices;
      this.changed();
    };
    [this.host, this.error] = [host, undefined];
    host.on("status", () => {
      this.error = host.error;
      this.changed();
    });
    host.on("devices", show);
    // A failure here is a lost connection, and reconnecting brings the list.
    host.devices().then(show, () => {});
  }
}
