import { serveCalls } from "../../threads/serve.ts";
import { syscalls } from "./syscalls.ts";

serveCalls(syscalls);
