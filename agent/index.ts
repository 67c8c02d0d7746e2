export { type Agent, type AgentOptions, createAgent } from "./agent.ts";
export type { NatsOptions } from "./nats/join.ts";
export type { ListenOptions } from "./server/listen.ts";
