import type { V4l2Error } from "../../index.ts";
import { connectLab, type Lab } from "../../nats/index.ts";
import { HostModel } from "./host-model.ts";
import { Model } from "./model.ts";
import { remembered } from "./remembered.ts";

const SEARCH_EVERY_MS = 5000;

export interface Login {
  url: string;
  user?: string;
  password?: string;
  /** The agents' token, which they need when the server has no users. */
  token?: string;
}

export interface LabHostEntry {
  model: HostModel;
  agents: number;
  unsubscribe(): void;
}

/** Every host that this browser has seen in a lab, online or not. */
export class LabModel extends Model {
  readonly members = new Map<string, LabHostEntry>();
  /** Whether the first search has ended. */
  ready = false;
  error?: V4l2Error;
  #lab?: Lab;
  #timer?: ReturnType<typeof setTimeout>;

  constructor(readonly login: Login) {
    super();
  }

  forget(name: string): void {
    this.members.get(name)?.unsubscribe();
    this.members.delete(name);
    this.#remember();
  }

  protected start(): void {
    const { url, user, password } = this.login;
    connectLab(url, { user, password }).then(
      (lab) => {
        this.#lab = lab;
        if (!this.live) return this.stop();
        for (const name of remembered(this.#key).split(",").filter(Boolean)) this.#add(lab, name);
        return this.#search(lab);
      },
      (error) => {
        this.error = error;
        this.changed();
      },
    );
  }

  protected stop(): void {
    clearTimeout(this.#timer);
    for (const { unsubscribe } of this.members.values()) unsubscribe();
    this.members.clear();
    void this.#lab?.close();
  }

  get #key(): string {
    return `hosts ${this.login.user ?? ""} ${this.login.url}`;
  }

  #remember(): void {
    remembered(this.#key, [...this.members.keys()].join());
    this.changed();
  }

  #add(lab: Lab, name: string): LabHostEntry {
    const model = new HostModel(() => lab.connect(name, { token: this.login.token }));
    const member = { model, agents: 1, unsubscribe: model.subscribe(() => this.changed()) };
    this.members.set(name, member);
    return member;
  }

  async #search(lab: Lab): Promise<void> {
    try {
      const found = await lab.hosts();
      if (!this.live) return;
      for (const { name, agents } of found) (this.members.get(name) ?? this.#add(lab, name)).agents = agents;
      [this.ready, this.error] = [true, undefined];
    } catch (error) {
      this.error = error as V4l2Error;
    }
    this.#remember();
    if (this.live) this.#timer = setTimeout(() => this.#search(lab), SEARCH_EVERY_MS);
  }
}
