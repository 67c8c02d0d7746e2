// All of the page's text. A name in braces is filled in, and must stay the same in a translation.
export const ENGLISH = {
  // Errors
  "error.details": "Details",
  "error.ADJUSTED": "The camera would not take exactly these values, so nothing was changed.",
  "error.AMBIGUOUS": "That could mean more than one thing.",
  "error.BANDWIDTH": "The USB connection cannot carry this mode. Choose MJPG, a smaller size or another port.",
  "error.BLOCKED": "An automatic mode is in charge of this setting. Turn that mode off first.",
  "error.BUSY": "Another program is using the camera. Stop that program, or make the change there.",
  "error.CONNECTION_FAILED": "The agent cannot be reached. Check that it is running, and that the address is right.",
  "error.CONNECTION_LOST": "The connection to the agent was lost. Check the setting once it is back.",
  "error.DEVICE_GONE": "The camera is unplugged. Plug it in again.",
  "error.EXISTS": "That name is taken. Choose another.",
  "error.FORBIDDEN": "You are not allowed to do that.",
  "error.INVALID_ARGUMENT": "That value cannot be used.",
  "error.KERNEL": "The camera refused that. Try another value, or replug the camera if it goes on.",
  "error.LEASED": "Someone else has reserved the camera. Ask them to release it, or wait.",
  "error.LIMIT": "That is more than the agent allows.",
  "error.NEEDS_PIPELINE": "The camera module is not set up to give a picture.",
  "error.NOT_FOUND": "That was not found.",
  "error.NOT_READY": "The camera is still busy with the last change. Try again in a moment.",
  "error.NO_FORMAT": "The device has no picture yet. Start the program that feeds it.",
  "error.NO_SIGNAL": "There is no signal. Check the source and its cable.",
  "error.PERMISSION_DENIED": "The agent may not open this camera. Add its user to the video group, and restart it.",
  "error.READ_ONLY": "This link can only watch. Ask for one that may change the camera.",
  "error.RESTART_FAILED": "The streamer could not be restarted in the new mode.",
  "error.STORAGE": "The agent cannot read or write its stored files.",
  "error.TIMEOUT": "The camera did not answer in time. Try again, or replug it if that goes on.",
  "error.UNAUTHORIZED": "The token is missing, wrong or no longer valid. Use the agent's link, or ask for a new one.",
  "error.UNSUPPORTED": "The camera cannot do that.",
  "error.other": "That did not work.",

  // The page

  // Controls
} as const;
