// Serves the agent under /camera/ of a server that has pages of its own.
import { createServer } from "node:http";
import { createAgent } from "v4l2-remote/agent";

const server = createServer((_request, response) => response.end("The device's own page\n"));

const agent = await createAgent({ demo: "fallback" });
agent.mount(server, "/camera");

server.listen(Number(process.env.PORT ?? 8080), "127.0.0.1", () => {
  console.log(`Open http://127.0.0.1:${server.address().port}/camera/#token=${agent.token}`);
});
