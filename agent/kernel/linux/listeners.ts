import { readText } from "./sysfs.ts";

const LISTENING = "0A";

/** How to reach a socket on loopback, from its address in /proc/net, where each 32-bit word is little-endian. */
function loopbackHost(address: string): string | undefined {
  if (/^0{24}0[01]0{6}$/.test(address)) return "[::1]";
  const ipv4 = address.replace(/^0{16}FFFF0000/, "");
  if (ipv4 === "00000000") return "127.0.0.1";
  return /^.{6}7F$/.test(ipv4) ? Buffer.from(ipv4, "hex").reverse().join(".") : undefined;
}

/** The loopback origin of a TCP port, if this user listens on it and no other user does. */
export function loopbackOrigin(port: number, uid: string, proc = "/proc"): string | undefined {
  const lines = ["tcp", "tcp6"].flatMap((table) => readText(`${proc}/net/${table}`).split("\n"));
  const listeners = lines.flatMap((line) => {
    const [, local = "", , state, , , , owner] = line.trim().split(/\s+/);
    const [address = "", hexPort = ""] = local.split(":");
    const host = state === LISTENING && Number.parseInt(hexPort, 16) === port && loopbackHost(address);
    return host ? { host, owner } : [];
  });
  const [first] = listeners;
  return first && listeners.every(({ owner }) => owner === uid) ? `http://${first.host}:${port}` : undefined;
}
