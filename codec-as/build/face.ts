// Writes the typed face from the module's own declarations. The result holds slot numbers, never byte offsets.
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

function access(verb: "put" | "get", { name, type }: MemberLayout, slot: number): string {
  const place = `${verb === "put" ? `fields.${name}, ` : ""}slot + ${slot}`;
  if (type.kind === "array") {
    return `slots.${verb}Array(${place}, ${type.length}, ${element(type).slots}, ${accessor(verb, element(type).type)})`;
  }
  return `${accessor(verb, type)}(${place}${verb === "put" && type.length ? `, ${type.length}` : ""})`;
}

function putMember(member: MemberLayout): string[] {
  if (!isUnion(member)) return [`${access("put", member, member.slot)};`];
  const arms = member.type.members.map(
    (arm, position) =>
      `if (fields.${arm.name} !== undefined) { slots.chooseArm(slot + ${member.slot}, ${position}); ${access("put", arm, member.slot + arm.slot)}; }`,
  );
  return [`slots.putNumber(-1, slot + ${member.slot});`, ...arms];
}

function getBody(type: TypeLayout): string[] {
  const property = (member: MemberLayout, base = 0) => `${member.name}: ${access("get", member, base + member.slot)}`;
  const tagged = type.members.find((member) => member.type.tagged);
  const always = visibleMembers({ ...type, members: type.members.filter((member) => member !== tagged) });
  const literal = (...more: string[]) => `{ ${[...always.map((member) => property(member)), ...more].join(", ")} }`;
  const arms = (tagged?.type.members ?? []).map(
    (arm, position) =>
      `if (slots.getNumber(slot + ${tagged?.slot}) === ${position}) return ${literal(property(arm, tagged?.slot))};`,
  );
  return [...arms, `return ${literal()};`];
}

function structSource(type: TypeLayout): string {
  const properties = type.members.flatMap((member) =>
    (isUnion(member) ? member.type.members : [member]).map(
      ({ name, type }) => `${name}${member.type.tagged ? "?" : ""}: ${typeName(type)};`,
    ),
  );
  const unknown = visibleMembers(type).map(({ name }) => `key !== "${name}"`);
  const put = [
    "const fields = slots.fieldsOf(value, slot);",
    `for (const key in fields) if (${unknown.join(" && ")}) slots.fail(slot, key);`,
    ...type.members.flatMap(putMember),
  ];
  return [
    block(`export interface ${type.name}`, properties),
    block(`function put_${type.name}(value: unknown, slot: number): void`, put),
    block(`function get_${type.name}(slot: number): ${type.name}`, getBody(type)),
  ].join("\n");
}

function block(head: string, lines: string[]): string {
  return `${head} {\n${lines.map((line) => `  ${line}\n`).join("")}}\n`;
}

export function faceSource({ structs, ioctls }: Layouts): string {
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
