export { type Agent, type AgentOptions, createAgent, type NatsOptions } from "./agent.ts";
export type { ListenOptions } from "./server/listen.ts";
