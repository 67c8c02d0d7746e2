import { isIP, isIPv6 } from "node:net";
import { invalid, quote } from "../../../protocol/errors.ts";
import { DEFAULT_HOST } from "../../../protocol/node/page-address.ts";
import { entriesOf, type PerDevice } from "../../device-options.ts";

const USAGE = "--stand-in DEVICE=[HOST:]PORT";
const ADDRESS = /^(?:\[(?<bracketed>[^\]]+)\]:|(?<plain>[\w.-]+):)?(?<digits>\d{1,5})$/;
const LAST_PORT = 65_535;

export interface StandInAddress {
  /** An id, a path or a symlink. */
  device: string;
  host: string;
  port: number;
  /** The flag and its value as the operator gave them, for messages. */
  flag: string;
}

/** The resolver would take a number such as 0 for an address, and that one means every interface. */
const isHost = (text: string) => isIP(text) !== 0 || !/(^|\.)(\d+|0x[\da-f]*)\.?$/i.test(text);

export function parseStandIns(option: PerDevice<string | number> | undefined): StandInAddress[] {
  return entriesOf(option, USAGE).map(([device, value]) => {
    const flag = `--stand-in ${quote(`${device}=${value}`)}`;
    const { bracketed, plain = DEFAULT_HOST, digits } = ADDRESS.exec(value)?.groups ?? {};
    const port = Number(digits);
    if (port >= 1 && port <= LAST_PORT && (bracketed ? isIPv6(bracketed) : isHost(plain)))
      return { device, host: bracketed ?? plain, port, flag };
    throw invalid(
      `${flag} needs a port from 1 to ${LAST_PORT}, alone or after a host, as in 8080, 0.0.0.0:8080 or [::1]:8080.`,
    );
  });
}
