import { readdirSync, readFileSync } from "node:fs";
import { ENGLISH } from "#built/client/ui/text/messages-en";
import { Cid } from "#built/codec-as/constants";
import { stringsIn } from "../support/literal-text.ts";
import { assert, nonEmpty, suite } from "../support/suite.ts";

const UI = "client/ui";
/** The names of the parts are described for the custom elements manifest, which the page does not show. */
const isPageSource = (file) => file.endsWith(".ts") && !/messages-\w+\.ts$|^part-names/.test(file);
const sources = readdirSync(UI, { recursive: true })
  .filter(isPageSource)
  .map((file) => ({ file, ...stringsIn(readFileSync(`${UI}/${file}`, "utf8")) }));

/** Strings that look like text and need no translation. A 0 stands for an expression. */
const NOT_TEXT = [
  // The product's name, and examples of addresses.
  "v4l2-remote",
  "wss://nats.example:8443",
  "http://host:8080/stream",
  // A selector, and the keys of notices and of local storage.
  ":is(input, select, textarea, button):not(:disabled), a[href], summary",
  "copy to 0",
  "other queue",
  "hosts 0 0",
  "stream 0 0",
];

const placeholdersOf = (messages) =>
  Object.fromEntries(
    Object.entries(messages).map(([key, text]) => [key, text.match(/\{\w*\}?|\}|--[a-z-]+/g)?.sort()]),
  );

suite("the catalogue of messages", (test) => {
  test("each translation has every key, with the same placeholders and flags", async () => {
    for (const language of ["de", "es", "zh"]) {
      const { default: messages } = await import(`#built/client/ui/text/messages-${language}`);
      assert.deepEqual(placeholdersOf(messages), placeholdersOf(ENGLISH), language);
      assert.ok(Object.values(messages).every(Boolean), language);
    }
  });

  test("every key is used", () => {
    const strings = new Set(sources.flatMap(({ all }) => all));
    const protocol = readdirSync("protocol", { recursive: true })
      .filter((file) => file.endsWith(".ts"))
      .map((file) => readFileSync(`protocol/${file}`, "utf8"))
      .join();
    // A key such as `pad.${direction}` counts only if its ending is a value that the page or the protocol names.
    const patterns = [...strings].filter((text) => /^[a-z.]+\.0\w*$/i.test(text));
    const isValue = (word) => strings.has(word) || new RegExp(`"${word}"|\\b${word}:`).test(protocol);
    const isBuilt = (key) =>
      patterns.some((pattern) => {
        const word = new RegExp(`^${pattern.replace("0", "(.+)")}$`).exec(key)?.[1];
        return word && (pattern === "control.0" ? word.split(".")[0] in Cid : isValue(word));
      });
    assert.deepEqual(
      Object.keys(ENGLISH).filter((key) => !strings.has(key) && !isBuilt(key)),
      [],
    );
  });

  test("no text in the page's source bypasses the catalogue", () => {
    const found = nonEmpty(sources).flatMap(({ file, literal }) =>
      literal.filter((text) => !NOT_TEXT.includes(text)).map((text) => `${file}: ${text}`),
    );
    assert.deepEqual(found, []);
  });

  test("that check finds text in markup, attributes, arguments and variables, and passes code", () => {
    // Here # stands for the dollar sign of a template.
    const found = (code) => stringsIn(code.replaceAll("#", "$")).literal;
    for (const [code, text] of [
      ["html`<p>Hello</p>`", "Hello"],
      ["html`<b>#{count}</b> frames`", "frames"],
      ["svg`<text>peak</text>`", "peak"],
      ['html`<input aria-label="gain" @input=#{(event) => set(event)}>`', "gain"],
      ['html`<img alt=#{name ?? "picture"}>`', "picture"],
      ['html`<p>#{isOn ? t("undo") : "off"}</p>`', "off"],
      ['html`<p @click=#{() => say("All done")}></p>`', "All done"],
      ['button("save", save)', "save"],
      ['const notice = { kind: "done", text: "saved" }', "saved"],
      ['document.title = "lab"', "lab"],
      ['const word: string = "Paused"', "Paused"],
      ["const age = `#{seconds} seconds`", "0 seconds"],
    ])
      assert.deepEqual(found(code), [text], code);
    for (const code of [
      'html`<p class="row muted #{isOn ? "on top" : ""}" title=#{t("undo")}>#{width} × #{height}</p>`',
      'if (event.key === "Enter") root.querySelector("nav a")',
      "css`p { border: 1px solid red; }`",
    ])
      assert.deepEqual(found(code), [], code);
  });
});
