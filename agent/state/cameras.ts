import { join } from "node:path";
import * as v from "valibot";
import { quote, toProblem, V4l2Error } from "../../protocol/errors.ts";
import type { Orientation } from "../../protocol/model/pictures.ts";
import { ROTATIONS } from "../../protocol/video/picture-options.ts";
import type { Log } from "../common/log.ts";
import { type Labels, labelKey } from "../devices/labels.ts";
import { JsonFile } from "./json-file.ts";

// Unknown fields are kept, so that this agent does not lose what a newer one has stored.
const schema = v.looseObject({
  version: v.literal(1),
  cameras: v.record(
    v.string(),
    v.looseObject({
      label: v.optional(v.string()),
      orientation: v.optional(v.object({ rotate: v.picklist(ROTATIONS), mirror: v.boolean() })),
    }),
  ),
});
type Content = v.InferOutput<typeof schema>;

function ownerOf(cameras: Content["cameras"], wanted: string): string | undefined {
  const key = labelKey(wanted);
  return Object.entries(cameras).find(([, { label }]) => label && labelKey(label) === key)?.[0];
}

/** What is stored about each camera apart from its profiles, by id. */
export class StoredCameras implements Labels {
  #file: JsonFile<Content>;
  #cameras: Content["cameras"] = {};

  constructor(stateDir: string) {
    this.#file = new JsonFile(join(stateDir, "cameras.json"), schema, { version: 1, cameras: {} });
  }

  async load(log: Log): Promise<this> {
    try {
      this.#cameras = (await this.#file.read()).cameras;
    } catch (error) {
      log(`${toProblem(error).message} Until then, cameras have no labels.`);
    }
    return this;
  }

  get(id: string): string | undefined {
    return this.#cameras[id]?.label;
  }

  idOf(label: string): string | undefined {
    return ownerOf(this.#cameras, label);
  }

  orientationOf(id: string): Orientation | undefined {
    return this.#cameras[id]?.orientation;
  }

  async setOrientation(id: string, orientation: Orientation): Promise<void> {
    const { cameras } = await this.#file.update((stored) => ({
      ...stored,
      cameras: { ...stored.cameras, [id]: { ...stored.cameras[id], orientation } },
    }));
    this.#cameras = cameras;
  }

  async set(id: string, label: string | undefined): Promise<void> {
    const { cameras } = await this.#file.update((stored) => {
      const owner = (label && ownerOf(stored.cameras, label)) ?? id;
      if (label && owner !== id) {
        const cure = "Rename that camera, or remove it from cameras.json in the agent's state folder if it is gone.";
        throw new V4l2Error("EXISTS", `${owner} already has the label ${quote(label)}. ${cure}`);
      }
      return { ...stored, cameras: { ...stored.cameras, [id]: { ...stored.cameras[id], label } } };
    });
    this.#cameras = cameras;
  }
}
