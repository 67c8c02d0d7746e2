import { defaults } from "./models/host-model.ts";

defaults.url = new URL(".", import.meta.url).href;
