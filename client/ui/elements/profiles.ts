import { css, html, nothing } from "lit";
import { live } from "lit/directives/live.js";
import { repeat } from "lit/directives/repeat.js";
import type { Camera, CameraState, Profile } from "../../index.ts";
import { adjustment, type CameraModel } from "../models/camera-model.ts";
import { define, inputOf, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { CameraElement } from "./camera-element.ts";

function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
  Object.assign(document.createElement("a"), { href, download: `${name}.json` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}

function profileView({ name, isDefault, problems }: Profile, model: CameraModel): View {
  const act = (action: (camera: Camera) => Promise<unknown>) =>
    model.act("profiles", async (camera) => void (await action(camera)));
  const apply = () =>
    model.act("profiles", async (camera) => {
      const { adjusted, skipped = [] } = await camera.profiles.apply(name);
      return (
        adjustment([...adjusted, ...skipped].map(({ reason }) => reason).join(" ")) ?? {
          kind: "done",
          text: `Applied ${name}.`,
        }
      );
    });
  const toggle = (event: Event) => {
    const { checked } = inputOf(event);
    return act(({ profiles }) => profiles.setDefault(checked ? name : null));
  };
  const locked = !model.writable;
  return html`<div class="row profile" role="group" aria-label=${name}>
      <strong>${name}</strong>
      <label class="row muted" title="Applied when the agent starts, and when the camera is plugged in">
        <input type="checkbox" ?disabled=${locked} .checked=${live(isDefault)} @change=${toggle}>Default
      </label>
      <div class="row">
        <button ?disabled=${locked} @click=${apply}>Apply</button>
        <button class="quiet" @click=${() => act(async ({ profiles }) => download(name, await profiles.export(name)))}>Export</button>
        <button class="quiet" ?disabled=${locked} @click=${() => confirm(`Delete the profile ${name}?`) && act(({ profiles }) => profiles.delete(name))}>Delete</button>
      </div>
    </div>
    ${noticeView(adjustment(problems.length ? `Not restored: ${problems.join(" ")}` : undefined))}`;
}

/** `<v4l2-profiles>`: a camera's saved settings. */
export class ProfilesElement extends CameraElement {
  static override styles = [base, css`.profile strong { flex: 1 1 6em; min-width: 0; overflow-wrap: anywhere; }`];

  /** @internal */
  protected view(_: CameraState, model: CameraModel): View {
    const save = (event: SubmitEvent) => {
      event.preventDefault();
      const form = event.currentTarget as HTMLFormElement;
      const name = String(new FormData(form).get("name")).trim();
      const isTaken = model.profiles.some((profile) => profile.name.toLowerCase() === name.toLowerCase());
      if (isTaken && !confirm(`Replace the profile ${name}?`)) return;
      void model.act("profiles", async ({ profiles }) => {
        await profiles.save(name);
        form.reset();
        return undefined;
      });
    };
    const picked = async (event: Event) => {
      const input = inputOf(event);
      const [file] = input.files ?? [];
      const data = await file?.arrayBuffer();
      const defaultName = file?.name.replace(/\.json$/i, "").slice(0, 64);
      input.value = "";
      if (!data) return;
      await model.act("profiles", async ({ profiles }) => {
        await profiles.import(new Uint8Array(data), { defaultName }).catch((error) => {
          if (error.code !== "EXISTS" || !confirm(`${error.message} Replace it?`)) throw error;
          return profiles.import(new Uint8Array(data), { defaultName, replace: true });
        });
        return undefined;
      });
    };
    return html`${repeat(
      model.profiles,
      ({ name }) => name,
      (profile) => profileView(profile, model),
    )}
      ${model.profiles.length ? nothing : html`<p class="muted">A camera forgets its settings when it is unplugged. Save them, and make that profile the default.</p>`}
      <form @submit=${save}><fieldset class="row" ?disabled=${!model.writable}>
        <input class="grow" name="name" required maxlength="64" aria-label="Profile name" placeholder="New profile">
        <button>Save</button>
        <button type="button" @click=${() => this.renderRoot.querySelector<HTMLElement>("[type=file]")?.click()}>Import</button>
        <input type="file" accept=".json,application/json" hidden @change=${picked}>
      </fieldset></form>
      ${noticeView(model.notices.get("profiles"))}`;
  }
}

define("v4l2-profiles", ProfilesElement);
