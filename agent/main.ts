#!/usr/bin/env node
import { launch } from "../protocol/node/version.ts";

launch("v4l2-agent", () => import("./command.ts"));
