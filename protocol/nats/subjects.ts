// Every subject names the host and the user, so NATS's own permissions decide who reaches what. Replies go to a
// subject that follows from the request's, never to one that the sender chose.
import { invalid, quote } from "../errors.ts";

export type NatsAccess = "control" | "view";

/** The parts of a subject that identify one session. */
export interface Route {
  host: string;
  user: string;
  session: string;
}

export const toAgent = ({ host, user, session }: Route, access: string) =>
  `v4l2.to.${host}.${user}.${access}.${session}`;
export const toClient = ({ host, user, session }: Route) => `v4l2.from.${host}.${user}.${session}`;
export const discovery = (user: string, session: string) => `v4l2.discover.${user}.${session}`;
export const claims = (host: string) => `v4l2.claim.${host}`;

export const isName = (name: string) => /^[\w-]{1,64}$/.test(name);

export function checkName(what: string, name: string): string {
  if (isName(name)) return name;
  throw invalid(`${quote(name)} cannot be a ${what}. Use up to 64 letters, digits, "-" and "_".`);
}

/** Not a secret: it only has to differ from others. */
export function uniqueId(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(3)), (part) => part.toString(36)).join("");
}
