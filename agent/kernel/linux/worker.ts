import { serveCalls } from "../../threads/serve.ts";
import { answerSharedCall, syscalls } from "./syscalls.ts";

serveCalls(syscalls, answerSharedCall);
