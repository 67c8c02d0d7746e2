// A TypeDoc plugin that leaves out what the signatures already say, and the members that only Lit uses.
import { Converter, ReflectionKind } from "typedoc";
import { MarkdownPageEvent } from "typedoc-plugin-markdown";

const REPETITIONS = [
  /^#+ (Extends|Implements|Extended by)\n\n.*?\n\n/gms,
  /^#+ (Returns|Overrides|Inherited from|Implementation of)\n\n.*\n\n?/gm,
  /^#+ Parameters\n\n\| Parameter \| Type \|\n(\|.*\n)+\n/gm,
  /^#+ Type Parameters\n\n(\|.*\n)+\n/gm,
  /^#+ Get Signature\n\n/gm,
  /\\<`ArrayBufferLike`\\>|<ArrayBufferLike>/g,
];
const LIT_MEMBERS = /^(constructor|properties|styles|render|(dis)?connectedCallback)$/;

export function load(app) {
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    for (const member of project.getReflectionsByKind(ReflectionKind.ClassMember))
      if (LIT_MEMBERS.test(member.name) && member.parent.name.endsWith("Element")) project.removeReflection(member);
    for (const parameter of project.getReflectionsByKind(ReflectionKind.Parameter))
      if (parameter.name === "__namedParameters")
        parameter.name = parameter.type?.name === "FormatRequest" ? "request" : "options";
  });
  app.renderer.on(MarkdownPageEvent.END, (page) => {
    const contents = REPETITIONS.reduce((text, pattern) => text.replace(pattern, ""), page.contents);
    page.contents = `<!-- This page is generated. Change the doc comments, and run: npm run docs -->\n\n${contents}`;
  });
}
