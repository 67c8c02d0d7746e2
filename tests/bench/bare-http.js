// The least that Node can do for a snapshot: it answers every request with the same bytes.
import { createServer } from "node:http";

const picture = Buffer.alloc(20_000);
createServer((_, response) => response.end(picture)).listen(Number(process.argv[2]), () => console.log("Listening"));
