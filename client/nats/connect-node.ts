// package.json's "browser" field keeps this file out of bundles.
export { connectOverTcp } from "../../protocol/node/nats-tcp.ts";
