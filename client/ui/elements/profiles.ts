import { css, html, nothing } from "lit";
import { live } from "lit/directives/live.js";
import { repeat } from "lit/directives/repeat.js";
import { LIMITS, requireImportable } from "../../../protocol/limits.ts";
import type { ApplyResult, Camera, CameraState, Profile } from "../../index.ts";
import { download } from "../download.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { adjustment, errorNotice, type Notice } from "../models/notices.ts";
import { button, define, inputOf, noticeView, programName, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { type PlainKey, t } from "../text/messages.ts";
import { CameraElement } from "./camera-element.ts";

const SETTING_NAMES: Record<string, PlainKey> = { format: "profiles.formatAndSize", fps: "step.rate" };

/** Says what a profile could not set. What a streamer blocks is said once, since it has one cause. */
function describeFailures(failed: ApplyResult["failed"], state: CameraState | undefined): string[] {
  const streamer = state?.hasRestartHook ? undefined : state?.streamer;
  const blocked = streamer ? failed.filter(({ code }) => code === "BUSY") : [];
  const names = blocked
    .map(({ setting = "" }) => (SETTING_NAMES[setting] ? t(SETTING_NAMES[setting]) : setting))
    .join(", ");
  const others = failed.filter((each) => !blocked.includes(each));
  return [
    failed.length ? t("profiles.partly") : "",
    streamer && names ? t("profiles.blocked", { program: programName(streamer), names }) : "",
    ...others.map((each) => t("profiles.failed", { setting: each.setting ?? "", reason: errorNotice(each).text })),
  ];
}

function profileView({ name, isDefault, problems }: Profile, model: CameraModel): View {
  const act = (action: (camera: Camera) => Promise<unknown>) =>
    model.act("profiles", async (camera) => void (await action(camera)));
  async function applyTo({ profiles }: Camera): Promise<Notice> {
    const { adjusted, failed, skipped = [] } = await profiles.apply(name, { partial: true });
    const reasons = [...adjusted, ...skipped].map(({ reason }) => reason);
    return (
      adjustment(...describeFailures(failed, model.state), ...reasons) ?? {
        kind: "done",
        text: t("profiles.applied", { name }),
      }
    );
  }
  const apply = () => model.act("profiles", applyTo, { step: { label: t("step.profile", { name }) } });
  const save = () =>
    act(async ({ profiles }) =>
      download(`${name}.json`, new Blob([await profiles.export(name)], { type: "application/json" })),
    );
  const remove = () => confirm(t("profiles.confirmDelete", { name })) && act(({ profiles }) => profiles.delete(name));
  const toggle = (event: Event) => {
    const { checked } = inputOf(event);
    return act(({ profiles }) => profiles.setDefault(checked ? name : null));
  };
  const disabled = !model.writable;
  const problemText = problems.length ? t("profiles.problems", { problems: problems.join(" ") }) : undefined;
  return html`
    <div part="row" class="row profile" role="group" aria-label=${name}>
      <strong>${name}</strong>
      <label class="row muted" title=${t("profiles.defaultHint")}>
        <input part="input" type="checkbox" ?disabled=${disabled} .checked=${live(isDefault)} @change=${toggle}>
        ${t("profiles.default")}
      </label>
      <div class="row">
        ${button(t("profiles.apply"), apply, { disabled })}
        ${button(t("profiles.export"), save, { look: "quiet" })}
        ${button(t("profiles.delete"), remove, { look: "quiet", disabled })}
      </div>
    </div>
    ${noticeView(adjustment(problemText))}
  `;
}

const nameField = (label: string, example: string, isRequired: boolean) => html`
  <input part="input" name="name" ?required=${isRequired} maxlength="64" aria-label=${label} placeholder=${example}>
`;

function importInto(model: CameraModel, file: Blob, defaultName: string): Promise<boolean> {
  return model.act("profiles", async ({ profiles }) => {
    requireImportable(file.size);
    const data = new Uint8Array(await file.arrayBuffer());
    const all = await profiles.import(data, { defaultName }).catch((error) => {
      if (error.code !== "EXISTS" || !confirm(t("profiles.confirmImport"))) throw error;
      return profiles.import(data, { defaultName, replace: true });
    });
    return adjustment(
      ...all.flatMap(({ name, leftOut, notes = [] }) => [
        leftOut?.[0] && t("profiles.leftOut", { name, lines: leftOut.join("; ") }),
        ...notes,
      ]),
    );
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
      if (isTaken && !confirm(t("profiles.confirmReplace", { name }))) return;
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
      if (await importInto(model, new Blob([text ?? ""]), name?.trim() || t("profiles.pasted"))) form.reset();
    };
    const browse = () => this.renderRoot.querySelector<HTMLElement>("[type=file]")?.click();
    const row = (profile: Profile) => profileView(profile, model);
    const rows = repeat(model.profiles, ({ name }) => name, row);
    const none = html`
      <p class="muted">${t("profiles.none")}</p>
    `;
    return html`
      ${rows} ${model.profiles.length ? nothing : none}
      <form @submit=${save}>
        <fieldset class="row" ?disabled=${!model.writable}>
          ${nameField(t("profiles.name"), t("profiles.new"), true)}
          <button part="button">${t("profiles.save")}</button>
          ${button(t("profiles.import"), browse)}
          <input type="file" hidden @change=${picked}>
        </fieldset>
      </form>
      <details>
        <summary>${t("profiles.paste")}</summary>
        <form @submit=${pasted}>
          <fieldset class="row" ?disabled=${!model.writable}>
            <textarea
              name="text"
              required
              rows="4"
              aria-label=${t("profiles.text")}
              placeholder=${t("profiles.textHint")}
            ></textarea>
            ${nameField(t("profiles.importName"), t("profiles.pasted"), false)}
            <button part="button">${t("profiles.importText")}</button>
          </fieldset>
        </form>
      </details>
      ${noticeView(model.notices.get("profiles"))}
    `;
  }
}

define("v4l2-profiles", ProfilesElement);
