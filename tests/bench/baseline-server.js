// Echoes each message, or at /broadcast sends it to every other client.
import { WebSocketServer } from "ws";

const server = new WebSocketServer({ host: "127.0.0.1", port: 0 }, () => process.send(server.address().port));
server.on("connection", (socket, { url }) =>
  socket.on("message", (message) => {
    if (url !== "/broadcast") socket.send(message);
    else for (const other of server.clients) if (other !== socket) other.send(message);
  }),
);
