export interface NatsCredentials {
  /** Also the user's part of every subject, so give it with `creds` too. The address may carry it and the password. */
  user?: string;
  password?: string;
  /** The text of a .creds file. */
  creds?: string;
  /** In PEM, for Node. A browser uses its own certificates. */
  tls?: { ca?: string; cert?: string; key?: string };
}

/** undefined when no part is given, because even an empty `tls` makes TLS required. */
export function tlsFrom(ca?: string, cert?: string, key?: string): NatsCredentials["tls"] {
  return (ca ?? cert ?? key) === undefined ? undefined : { ca, cert, key };
}
