// Everything that an agent sends is declared once, as a type guard from which its type is inferred. Guards produce no
// error messages and make no copies, which keeps browser bundles small. Objects may have unknown fields, so a newer
// agent can add some. An object's fields are declared as a separate constant, because only then do their comments reach
// the published types.

export type Shape<Value> = (value: unknown) => value is Value;
export type ValueOf<Guard> = Guard extends Shape<infer Value> ? Value : never;

type Shapes = Record<string, Shape<unknown>>;
type OptionalKeys<Fields> = {
  [Key in keyof Fields]: undefined extends ValueOf<Fields[Key]> ? Key : never;
}[keyof Fields];
type Values<Fields> = { [Key in keyof Fields]: ValueOf<Fields[Key]> };
type Flat<Parts> = { [Key in keyof Parts]: Parts[Key] } & {};
export type PartialOf<Fields> = Partial<Values<Fields>>;
export type ObjectOf<Fields> = Flat<
  Omit<Values<Fields>, OptionalKeys<Fields>> & Partial<Pick<Values<Fields>, OptionalKeys<Fields>>>
>;

export const number = (value: unknown): value is number => typeof value === "number" && !Number.isNaN(value);
export const bigint = (value: unknown): value is bigint => typeof value === "bigint";
export const string = (value: unknown): value is string => typeof value === "string";
export const boolean = (value: unknown): value is boolean => typeof value === "boolean";
export const bytes = (value: unknown): value is Uint8Array => value instanceof Uint8Array;
export const anything = (_: unknown): _ is unknown => true;
export const nothing = (value: unknown): value is null => value === null;

const isMap = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;

export type ShapeDefinition =
  | { words: unknown[] }
  | { either: Shape<unknown>[] }
  | { optional: Shape<unknown> }
  | { items: Shape<unknown> }
  | { values: Shape<unknown> }
  | { fields: Shapes };

/** How each compound shape was put together, from which the build writes its JSON schema. */
export const definitions = new WeakMap<Shape<unknown>, ShapeDefinition>();

function from<Value>(definition: ShapeDefinition, guard: (value: unknown) => boolean): Shape<Value> {
  const shape = guard as Shape<Value>;
  definitions.set(shape, definition);
  return shape;
}

export function oneOf<const Word>(...words: Word[]): Shape<Word> {
  return from({ words }, (value) => words.includes(value as Word));
}

export function either<Guards extends Shape<unknown>[]>(...shapes: Guards): Shape<ValueOf<Guards[number]>> {
  return from({ either: shapes }, (value) => shapes.some((shape) => shape(value)));
}

export function optional<Value>(shape: Shape<Value>): Shape<Value | undefined> {
  return from({ optional: shape }, (value) => value === undefined || shape(value));
}

export const nullable = <Value>(shape: Shape<Value>): Shape<Value | null> => either(nothing, shape);

export function array<Item>(shape: Shape<Item>): Shape<Item[]> {
  return from({ items: shape }, (value) => Array.isArray(value) && value.every(shape));
}

export function record<Item>(shape: Shape<Item>): Shape<Record<string, Item>> {
  return from({ values: shape }, (value) => isMap(value) && Object.values(value).every(shape));
}

/** It may have further fields. */
export function object<Fields extends Shapes>(fields: Fields): Shape<ObjectOf<Fields>> {
  const entries = Object.entries(fields);
  return from({ fields }, (value) => isMap(value) && entries.every(([key, shape]) => shape(value[key])));
}

/** An object that may lack any of its fields. */
export function partial<Fields extends Shapes>(fields: Fields): Shape<PartialOf<Fields>> {
  const optionals = Object.entries(fields).map(([key, shape]) => [key, optional(shape)] as const);
  return object(Object.fromEntries(optionals)) as Shape<PartialOf<Fields>>;
}
