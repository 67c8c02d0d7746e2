const UNTRUSTED =
  /^UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)|SELF_SIGNED_CERT|^CERT_(UNTRUSTED|SIGNATURE_FAILURE)|^INVALID_(CA|PURPOSE)$/;
const NOT_TLS = /wrong version number|packet length too long|unknown protocol|record layer failure/;
const CLIENT_CERTIFICATE = /alert (certificate required|bad certificate|unknown ca|certificate unknown)/;

export const NO_CERTIFICATE = "the server wants a client certificate";

export type TlsFault = "not TLS" | "untrusted" | "wrong name" | "out of date" | "client certificate";

/** An error's text, without the codes and source lines that OpenSSL puts around it. */
export function reasonOf(error: unknown): string {
  const { message = "" } = (error ?? {}) as Partial<Error>;
  return /error:[\dA-F]{8}:[^:]*:[^:]*:([^:\n]+)/.exec(message)?.[1] ?? message.replace(/\.$/, "");
}

/** Classifies and describes a TLS failure. Returns undefined if the error has another cause. */
export function tlsFault(error: unknown): [TlsFault, string] | undefined {
  const { code = "", host = "this address" } = (error ?? {}) as { code?: string; host?: string };
  const reason = reasonOf(error);
  if (NOT_TLS.test(reason)) return ["not TLS", "that port does not speak TLS"];
  if (reason === NO_CERTIFICATE) return ["client certificate", NO_CERTIFICATE];
  if (CLIENT_CERTIFICATE.test(reason)) return ["client certificate", `${NO_CERTIFICATE} that it trusts`];
  if (UNTRUSTED.test(code)) return ["untrusted", `its certificate is not trusted (${reason.replace(/;.*/, "")})`];
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID") return ["wrong name", `its certificate is not for ${host}`];
  if (code === "CERT_HAS_EXPIRED")
    return ["out of date", "its certificate has expired, or this machine's clock is wrong"];
  if (code === "CERT_NOT_YET_VALID")
    return ["out of date", "its certificate is not valid yet, or this machine's clock is wrong"];
  return undefined;
}
