// Generates the TypeScript bindings from the module's declarations. They use slot numbers, never byte offsets.
import { type Layouts, type MemberLayout, type TypeLayout, visibleMembers } from "../layout.ts";

const SCALARS = {
  unsigned: ["Number", "number"],
  signed: ["Number", "number"],
  bigUnsigned: ["BigUnsigned", "bigint"],
  bigSigned: ["BigSigned", "bigint"],
  text: ["Text", "string"],
  bytes: ["Bytes", "Uint8Array"],
} as const;

const scalar = (type: TypeLayout) => SCALARS[type.kind as keyof typeof SCALARS];
const element = (array: TypeLayout) => array.members[0] as MemberLayout;
const isUnion = (member: MemberLayout) => member.type.kind === "union";

function typeName(type: TypeLayout): string {
  if (type.kind === "array") return `${typeName(element(type).type)}[]`;
  return type.kind === "struct" ? type.name : scalar(type)[1];
}

function accessor(verb: "put" | "get", type: TypeLayout): string {
  return type.kind === "struct" ? `${verb}_${type.name}` : `slots.${verb}${scalar(type)[0]}`;
}

function access(verb: "put" | "get", { name, type }: MemberLayout): string {
  const value = verb === "put" ? [`fields.${name}`] : [];
  if (type.kind === "array")
    return `slots.${verb}Array(${[...value, type.length, accessor(verb, element(type).type)].join(", ")})`;
  return `${accessor(verb, type)}(${[...value, ...(type.length ? [type.length] : [])].join(", ")})`;
}

function putMember(member: MemberLayout): string[] {
  if (!isUnion(member)) return [`${access("put", member)};`];
  const arms = member.type.members;
  return [
    `slots.putArm(${arms.map(({ name }) => `fields.${name}`).join(", ")});`,
    ...arms.map((arm) => `if (fields.${arm.name} === undefined) slots.skip(${arm.slots}); else ${access("put", arm)};`),
  ];
}

/** An object literal for the members, which passes over every slot that they leave out, up to `end`. */
function literal(members: MemberLayout[], end: number): string {
  let next = 1;
  const properties = members.map((member) => {
    const gap = member.slot - next;
    next = member.slot + member.slots;
    return `${member.name}: ${gap ? `(slots.skip(${gap}), ${access("get", member)})` : access("get", member)}`;
  });
  return next < end ? `slots.skip(${end - next}, { ${properties.join(", ")} })` : `{ ${properties.join(", ")} }`;
}

function getBody(type: TypeLayout): string[] {
  const end = Math.max(...type.members.map(({ slot, slots }) => slot + slots));
  const tagged = type.members.find((member) => member.type.tagged);
  const arms = tagged?.type.members ?? [];
  const withArm = (kept?: MemberLayout) =>
    visibleMembers(type).filter(({ name }) => name === kept?.name || !arms.some((arm) => arm.name === name));
  return [
    "slots.skip(1);",
    ...arms.map(
      (arm, position) => `if (slots.peek(${tagged?.slot}) === ${position}) return ${literal(withArm(arm), end)};`,
    ),
    `return ${literal(withArm(), end)};`,
  ];
}

function structSource(type: TypeLayout): string {
  const properties = type.members.flatMap((member) =>
    (isUnion(member) ? member.type.members : [member]).map(
      ({ name, type }) => `${name}${member.type.tagged ? "?" : ""}: ${typeName(type)};`,
    ),
  );
  const unknown = visibleMembers(type).map(({ name }) => `key !== "${name}"`);
  const put = [
    "const fields = slots.fieldsOf(value);",
    `for (const key in fields) if (${unknown.join(" && ")}) slots.fail(key);`,
    ...type.members.flatMap(putMember),
  ];
  return [
    block(`export interface ${type.name}`, properties),
    block(`function put_${type.name}(value: unknown): void`, put),
    block(`function get_${type.name}(): ${type.name}`, getBody(type)),
  ].join("\n");
}

function block(head: string, lines: string[]): string {
  return `${head} {\n${lines.map((line) => `  ${line}\n`).join("")}}\n`;
}

export function bindingsSource({ structs, ioctls }: Layouts): string {
  return [
    '// Generated from ../assembly by the build.\nimport * as slots from "../slots.ts";\n',
    ...structs.map(structSource),
    block(
      "export interface Structs",
      structs.map(({ name }) => `${name}: ${name};`),
    ),
    block(
      "export interface IoctlStructs",
      ioctls.map(({ name, struct }) => `${name}: "${struct}";`),
    ),
    block(
      "export const transcoders: { [Name in keyof Structs]: [slots.Put, slots.Get<Structs[Name]>] } =",
      structs.map(({ name }) => `${name}: [put_${name}, get_${name}],`),
    ),
  ].join("\n");
}
