import { SelTarget } from "../../codec-as/constants.ts";
import { invalid, quote } from "../errors.ts";
import { SELECTION_TARGETS, type SelectionTarget } from "../model/selections.ts";

/** V4L2_SEL_TGT_CROP_DEFAULT for "cropDefault", and so on. */
export function selectionTargetCode(target: SelectionTarget): number {
  if (!SELECTION_TARGETS.includes(target)) {
    throw invalid(`${quote(String(target))} is not a selection target. They are ${SELECTION_TARGETS.join(", ")}.`);
  }
  return SelTarget[target.replace(/[A-Z]/, "_$&").toUpperCase() as keyof typeof SelTarget];
}
