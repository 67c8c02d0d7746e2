import { CtrlFlag } from "../../codec-as/constants.ts";

/** Added to the id in a query, these flags ask for the next control of any type. */
export const NEXT = (CtrlFlag.NEXT_CTRL | CtrlFlag.NEXT_COMPOUND) >>> 0;
