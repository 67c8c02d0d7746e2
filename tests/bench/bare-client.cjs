// The least that a command can do: it opens a WebSocket to the given address, and closes it.
const WebSocket = require("ws");

const socket = new WebSocket(process.argv[2], { perMessageDeflate: false });
socket.on("open", () => socket.close());
