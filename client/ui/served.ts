// The bundle that the agent serves. Its elements talk to that agent unless told otherwise.
import "./set-default-url.ts";

export { setMessages } from "./index.ts";
