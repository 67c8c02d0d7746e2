import * as v from "valibot";
import { invalid } from "../../protocol/errors.ts";

/** Throws INVALID_ARGUMENT, naming the place, unless the value has the schema's shape. */
export function check<Schema extends v.GenericSchema>(
  schema: Schema,
  value: unknown,
  place: string,
): v.InferOutput<Schema> {
  const result = v.safeParse(schema, value, { abortEarly: true });
  if (result.success) return result.output;
  let [issue]: v.BaseIssue<unknown>[] = result.issues;
  const path = [place];
  while (issue) {
    path.push(...(issue.path ?? []).map(({ key }) => String(key).slice(0, 80)));
    // A union reports an issue for every alternative. The alternative that matched part of the value is the intended
    // one.
    const inner: v.BaseIssue<unknown> | undefined = issue.issues?.find((candidate) => candidate.path);
    if (!inner) break;
    issue = inner;
  }
  const message = issue?.message.replace(/^Invalid \w+: Expected/, "must be").replace(" but received", ", not");
  throw invalid(`${path.join(".")} ${message?.slice(0, 300)}`);
}
