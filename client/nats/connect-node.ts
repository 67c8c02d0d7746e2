// package.json's "browser" field keeps this file out of bundles.
export { connect as connectOverTcp } from "@nats-io/transport-node";
