import { invalid, quote, V4l2Error } from "../../protocol/errors.ts";
import type { NamedTokens } from "../state/named-tokens.ts";
import type { Client } from "./client.ts";
import type { Methods } from "./method-types.ts";
import { requireMain } from "./rights.ts";

function tokensFor({ identity, services: { access } }: Client): NamedTokens {
  if (!access.needsToken) throw new V4l2Error("UNSUPPORTED", "This agent runs with --no-auth, so it has no tokens.");
  requireMain(identity, "manage tokens");
  return access.named;
}

export const accessMethods = {
  tokens: (client) => tokensFor(client).list(),

  async createToken(client, { name, role, devices: references, seconds }) {
    const [tokens, { registry, log }] = [tokensFor(client), client.services];
    if (references?.length === 0) throw invalid("The list of devices is empty. Name some, or leave it out for all.");
    const found = references && (await Promise.all(references.map((each) => registry.find(each, true))));
    const devices = found && [...new Set(found.map(({ info }) => info.id))];
    const created = await tokens.create({ name, role, devices }, seconds);
    log(`${client.label} made a token for ${quote(name)}, to ${role} ${devices?.join(", ") ?? "all devices"}`);
    return created;
  },

  revokeToken(client, { name }) {
    return tokensFor(client)
      .revoke(name)
      .then((left) => {
        client.services.log(`${client.label} revoked the token of ${quote(name)}`);
        return left;
      });
  },

  async lease(client, params) {
    client.requireControl();
    const { device } = client.handle(params);
    const { name = client.author } = params;
    // A lease cannot outlast its token, even if that expires while the agent is stopped.
    const seconds = Math.min(params.seconds, ((client.identity.expires ?? Infinity) - Date.now()) / 1000);
    const lease = device.lease.take(client.leaseHolder, name, seconds, client.author);
    client.record(device, { lease: name, seconds: params.seconds });
    await Promise.all([device.stream.leaseTaken(), client.services.leases.save(device.lease)]);
    return lease;
  },

  async release(client, params) {
    const { device } = client.handle(params);
    const { lease } = device;
    const held = lease.current;
    if (params.force) requireMain(client.identity, "end another person's lease");
    if (!held || !(params.force || lease.allows(client.leaseHolder))) return;
    client.requireControl();
    const isOwn = lease.allows(client.leaseHolder);
    lease.end(client.author);
    client.record(device, isOwn ? { release: held.name } : { endedLeaseOf: held.person ?? held.name });
    await client.services.leases.save(lease);
  },
} satisfies Partial<Methods>;
