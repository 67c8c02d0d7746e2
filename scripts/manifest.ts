// The custom elements manifest, from which editors and Storybook learn the tags.
import { writeFileSync } from "node:fs";
import { PARTS } from "../client/ui/part-names.ts";

const ATTRIBUTES = {
  url: "The agent. The default is the one that served the script, or else the page's own folder.",
  token: "The agent's token, or its view token.",
  device: "An id or a path. The default is the first camera.",
  controls: "The names of the controls to show, in order, with commas or spaces between.",
  "stream-url": "Another program's MJPEG stream of this camera, shown while the preview is off.",
};
type Attribute = keyof typeof ATTRIBUTES;

const CAMERA: Attribute[] = ["url", "token", "device"];

const ELEMENTS: [tag: string, className: string, description: string, attributes: Attribute[]][] = [
  ["v4l2-app", "AppElement", "The agent's whole page, which follows the address's fragment.", ["url"]],
  ["v4l2-controls", "ControlsElement", "The controls, and a pad for motors.", [...CAMERA, "controls"]],
  ["v4l2-format", "FormatElement", "Input, standard, format, size and rate.", CAMERA],
  ["v4l2-frame-rate", "FrameRateElement", "The frame-rate picker.", CAMERA],
  ["v4l2-panel", "PanelElement", "Everything about one camera.", [...CAMERA, "controls", "stream-url"]],
  ["v4l2-preview", "PreviewElement", "The picture and the measured rate.", [...CAMERA, "stream-url"]],
  ["v4l2-profiles", "ProfilesElement", "Saved settings.", CAMERA],
];

const EVENTS = [
  ["v4l2-ready", "Camera", "The camera is open."],
  ["v4l2-change", "Change", "The camera has changed, whoever did it."],
  ["v4l2-error", "V4l2Error", "Connecting, opening, a change or the preview has failed."],
];

const PROPERTIES = [
  "accent",
  "on-accent",
  "surface",
  "text",
  "muted",
  "border",
  "danger",
  "warning",
  "good",
  "radius",
  "font",
];
const MODULE = "dist/client/ui/index.js";

function declarationOf([tagName, name, description, names]: (typeof ELEMENTS)[number]): object {
  const attributes = names.map((attribute) => ({
    name: attribute,
    fieldName: attribute.replace(/-./g, ([, letter = ""]) => letter.toUpperCase()),
    description: ATTRIBUTES[attribute],
    type: { text: "string" },
  }));
  return {
    kind: "class",
    customElement: true,
    name,
    tagName,
    description,
    attributes,
    members: [
      ...attributes.map(({ fieldName, description, type }) => ({ kind: "field", name: fieldName, description, type })),
      { kind: "field", name: "camera", readonly: true, type: { text: "Camera | undefined" } },
    ],
    events: EVENTS.map(([name, detail, description]) => ({
      name,
      description,
      type: { text: `CustomEvent<${detail}>` },
    })),
    cssParts: Object.entries(PARTS).map(([name, description]) => ({ name, description })),
    cssProperties: PROPERTIES.map((name) => ({ name: `--v4l2-${name}` })),
  };
}

export function buildManifest(): void {
  const exports = ELEMENTS.flatMap(([tag, name]) => [
    { kind: "js", name, declaration: { name } },
    { kind: "custom-element-definition", name: tag, declaration: { name } },
  ]);
  const modules = [{ kind: "javascript-module", path: MODULE, declarations: ELEMENTS.map(declarationOf), exports }];
  writeFileSync("dist/custom-elements.json", `${JSON.stringify({ schemaVersion: "2.1.0", modules }, null, 2)}\n`);
}
