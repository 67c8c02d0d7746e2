#!/usr/bin/env node
import { launch } from "../../protocol/node/version.ts";

launch("v4l2-remote", () => import("./run.ts"));
