import { serveCalls } from "../../threads/serve.ts";
import { answerLetter, syscalls } from "./syscalls.ts";

serveCalls(syscalls, answerLetter);
