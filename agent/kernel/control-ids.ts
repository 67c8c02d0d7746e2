import { CtrlFlag } from "../../codec-as/constants.ts";

/** In a query's id: give the control after this one, of whatever type. */
export const NEXT = (CtrlFlag.NEXT_CTRL | CtrlFlag.NEXT_COMPOUND) >>> 0;
