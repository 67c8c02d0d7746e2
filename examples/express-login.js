// Puts the cameras behind a site's own login. The page under /cameras/ then needs no token.
import { randomUUID } from "node:crypto";
import express from "express";
import { createAgent } from "v4l2-remote/agent";

const password = process.env.PASSWORD ?? randomUUID();
const sessions = new Map();

function userOf(request) {
  const id = /(?:^|; )session=([^;]+)/.exec(request.headers.cookie ?? "")?.[1];
  return sessions.get(id) ?? null;
}

const app = express();
app.get("/", (_request, response) =>
  response.send(`<form method="post" action="/login">
    <label>Name <input name="name" required></label>
    <label>Password <input name="password" type="password"></label>
    <button>Log in</button>
  </form>`),
);
app.post("/login", express.urlencoded(), ({ body }, response) => {
  if (body?.password !== password) return response.sendStatus(401);
  const id = randomUUID();
  sessions.set(id, { name: body.name, role: "control" });
  response.cookie("session", id, { httpOnly: true, sameSite: "lax" }).redirect("/cameras/");
});

const agent = await createAgent({ demo: "fallback", authorize: async (request) => userOf(request) });
const server = app.listen(Number(process.env.PORT ?? 8080), "127.0.0.1", () => {
  console.log(`Open http://127.0.0.1:${server.address().port}/ and log in with the password ${password}`);
});
agent.mount(server, "/cameras");
