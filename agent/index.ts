/**
 * The agent, for use inside your own Node server.
 * @module v4l2-remote/agent
 */

export { type Agent, createAgent } from "./agent.ts";
export type { NatsOptions } from "./nats/join.ts";
export type { AgentOptions } from "./options.ts";
export type { ListenOptions } from "./server/listen.ts";
export type { Authorize, User } from "./server/login.ts";
