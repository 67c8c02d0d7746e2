import {
  array,
  boolean,
  number,
  type ObjectOf,
  object,
  oneOf,
  optional,
  type Shape,
  string,
  type ValueOf,
} from "./shapes.ts";

const role = oneOf("view", "control");
export type Role = ValueOf<typeof role>;

const identityFields = {
  /** The person's name. The main token and the view token have none, since they are shared. */
  name: optional(string),
  role,
  /** The ids of the only devices that it may see. Without this, it may see all. */
  devices: optional(array(string)),
  /** It has shown the main token, so it may manage tokens and end anyone's lease. */
  isMain: optional(boolean),
  /** When its token expires, in milliseconds since 1970. */
  expires: optional(number),
};
/** Who a request comes from, and what they may do. */
export interface Identity extends ObjectOf<typeof identityFields> {}
export const identity: Shape<Identity> = object(identityFields);

const tokenInfoFields = {
  name: string,
  role,
  devices: identityFields.devices,
  /** In milliseconds since 1970. */
  created: number,
  expires: identityFields.expires,
};
/** A named token, without its secret. */
export interface TokenInfo extends ObjectOf<typeof tokenInfoFields> {}
export const tokenInfo: Shape<TokenInfo> = object(tokenInfoFields);

const newTokenFields = {
  ...tokenInfoFields,
  /** The secret. The agent keeps only its hash, and cannot show it again. */
  token: string,
};
/** A named token together with its secret. */
export interface NewToken extends ObjectOf<typeof newTokenFields> {}
export const newToken: Shape<NewToken> = object(newTokenFields);
