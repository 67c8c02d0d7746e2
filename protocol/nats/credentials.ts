export interface NatsCredentials {
  /** Also the user's part of every subject, so give it with `creds` too. The address may carry it and the password. */
  user?: string;
  password?: string;
  /** The text of a .creds file. */
  creds?: string;
  /** In PEM, for Node. A browser uses its own certificates. */
  tls?: { ca?: string; cert?: string; key?: string };
}
