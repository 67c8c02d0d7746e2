import type { Method, Params } from "../../protocol/messages/requests.ts";
import type { Result } from "../../protocol/messages/results.ts";
import type { Client } from "./client.ts";

export type SessionMethod = Exclude<Method, "hello">;

// biome-ignore lint/suspicious/noConfusingVoidType: a method with nothing to return answers nil
type Answer<Name extends Method> = Result<Name> extends null ? void : Result<Name>;

export type Methods = {
  [Name in SessionMethod]: (client: Client, params: Params<Name>) => Answer<Name> | Promise<Answer<Name>>;
};
