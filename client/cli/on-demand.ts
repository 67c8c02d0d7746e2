// The parts that a command which only makes changes does not need. Compiling them takes longer than such a change,
// so they are loaded only when a flag asks for one.
export { showDevices, showInfo } from "./device-info.ts";
export { edidReads, edidWrites, showEdids } from "./edid.ts";
export { measure, parseSeconds, watch } from "./live.ts";
export { Pictures } from "./pictures.ts";
export { inputType, statusText } from "./print/sources.ts";
export { queriesOf } from "./queries.ts";
export { subdeviceSteps } from "./subdevice.ts";
