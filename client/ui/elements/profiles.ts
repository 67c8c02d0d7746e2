import { css, html, nothing } from "lit";
import { live } from "lit/directives/live.js";
import { repeat } from "lit/directives/repeat.js";
import { LIMITS, requireImportable } from "../../../protocol/limits.ts";
import type { ApplyResult, Camera, CameraState, Profile } from "../../index.ts";
import { download } from "../download.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { adjustment, type Notice } from "../models/notices.ts";
import { button, define, inputOf, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { CameraElement } from "./camera-element.ts";

const SETTING_NAMES: Record<string, string> = { format: "format and size", fps: "frame rate" };

/** Says what a profile could not set. What a streamer blocks is said once, since it has one cause. */
function describeFailures(failed: ApplyResult["failed"], state: CameraState | undefined): string[] {
  const streamer = state?.hasRestartHook ? undefined : state?.streamer;
  const blocked = streamer ? failed.filter(({ code }) => code === "BUSY") : [];
  const names = blocked.map(({ setting = "" }) => SETTING_NAMES[setting] ?? setting).join(", ");
  const others = failed.filter((each) => !blocked.includes(each));
  return [
    failed.length ? "The profile was applied in part." : "",
    names && `These were left as they are, because ${streamer?.command} is streaming this camera: ${names}.`,
    ...others.map(({ setting, message }) => `Cannot set ${setting}: ${message}`),
  ];
}

function profileView({ name, isDefault, problems }: Profile, model: CameraModel): View {
  const act = (action: (camera: Camera) => Promise<unknown>) =>
    model.act("profiles", async (camera) => void (await action(camera)));
  async function applyTo({ profiles }: Camera): Promise<Notice> {
    const { adjusted, failed, skipped = [] } = await profiles.apply(name, { partial: true });
    const reasons = [...adjusted, ...skipped].map(({ reason }) => reason);
    return (
      adjustment(...describeFailures(failed, model.state), ...reasons) ?? { kind: "done", text: `Applied ${name}.` }
    );
  }
  const apply = () => model.act("profiles", applyTo, { step: { label: `profile ${name}` } });
  const save = () =>
    act(async ({ profiles }) =>
      download(`${name}.json`, new Blob([await profiles.export(name)], { type: "application/json" })),
    );
  const remove = () => confirm(`Delete the profile ${name}?`) && act(({ profiles }) => profiles.delete(name));
  const toggle = (event: Event) => {
    const { checked } = inputOf(event);
    return act(({ profiles }) => profiles.setDefault(checked ? name : null));
  };
  const disabled = !model.writable;
  return html`
    <div part="row" class="row profile" role="group" aria-label=${name}>
      <strong>${name}</strong>
      <label class="row muted" title="Applied when the agent starts, and when the camera is plugged in">
        <input part="input" type="checkbox" ?disabled=${disabled} .checked=${live(isDefault)} @change=${toggle}>
        Default
      </label>
      <div class="row">
        ${button("Apply", apply, { disabled })} ${button("Export", save, { look: "quiet" })}
        ${button("Delete", remove, { look: "quiet", disabled })}
      </div>
    </div>
    ${noticeView(adjustment(problems.length ? `Not restored: ${problems.join(" ")}` : undefined))}
  `;
}

function importInto(model: CameraModel, file: Blob, defaultName: string): Promise<boolean> {
  return model.act("profiles", async ({ profiles }) => {
    requireImportable(file.size);
    const data = new Uint8Array(await file.arrayBuffer());
    const all = await profiles.import(data, { defaultName }).catch((error) => {
      if (error.code !== "EXISTS" || !confirm(`${error.message} Replace it?`)) throw error;
      return profiles.import(data, { defaultName, replace: true });
    });
    return adjustment(...all.map(({ name, leftOut }) => leftOut?.[0] && `Left out of ${name}: ${leftOut.join("; ")}.`));
  });
}

/** `<v4l2-profiles>`: a camera's saved settings. */
export class ProfilesElement extends CameraElement {
  static override styles = [
    base,
    css`
      .profile strong {
        flex: 1 1 6em;
        min-width: 0;
        overflow-wrap: anywhere;
      }
      textarea { width: 100%; resize: vertical; }
      summary { font-weight: 400; }
      [name="name"] { flex: 1 1 7em; width: 7em; }
    `,
  ];

  /** @internal */
  protected override readonly offersUndo = true;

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
      if (file) await importInto(model, file, file.name.replace(/(?<=.)\.\w+$/, "").slice(0, LIMITS.nameLength));
      input.value = "";
    };
    const pasted = async (event: SubmitEvent) => {
      event.preventDefault();
      const form = event.currentTarget as HTMLFormElement;
      const [text, name] = ["text", "name"].map((key) => String(new FormData(form).get(key)));
      if (await importInto(model, new Blob([text ?? ""]), name?.trim() || "pasted")) form.reset();
    };
    const row = (profile: Profile) => profileView(profile, model);
    const rows = repeat(model.profiles, ({ name }) => name, row);
    const none = html`
      <p class="muted">A camera forgets its settings when it is unplugged. Save them, and make that the default.</p>
    `;
    return html`
      ${rows} ${model.profiles.length ? nothing : none}
      <form @submit=${save}>
        <fieldset class="row" ?disabled=${!model.writable}>
          <input part="input" name="name" required maxlength="64" aria-label="Profile name" placeholder="New profile">
          <button part="button">Save</button>
          ${button("Import", () => this.renderRoot.querySelector<HTMLElement>("[type=file]")?.click())}
          <input type="file" hidden @change=${picked}>
        </fieldset>
      </form>
      <details>
        <summary>Paste settings</summary>
        <form @submit=${pasted}>
          <fieldset class="row" ?disabled=${!model.writable}>
            <textarea
              name="text"
              required
              rows="4"
              aria-label="Settings to import"
              placeholder="What v4l2-ctl -l prints, or name=value pairs"
            ></textarea>
            <input part="input" name="name" maxlength="64" aria-label="Name for the import" placeholder="pasted">
            <button part="button">Import text</button>
          </fieldset>
        </form>
      </details>
      ${noticeView(model.notices.get("profiles"))}
    `;
  }
}

define("v4l2-profiles", ProfilesElement);
