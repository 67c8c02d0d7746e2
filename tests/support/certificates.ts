import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "./suite.ts";

/** A self-signed certificate for these names: its files, and its text. */
export function certificate(t, names = "IP:127.0.0.1") {
  const folder = scratchFolder(t);
  const [cert, key] = [join(folder, "cert"), join(folder, "key")];
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=${names}`;
  execFileSync("openssl", [...request.split(" "), "-out", cert, "-keyout", key], { stdio: "ignore" });
  return { cert, key, pem: readFileSync(cert, "utf8"), keyPem: readFileSync(key, "utf8") };
}
