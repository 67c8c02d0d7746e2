// Makes the images of the boards that are named, so that the tiers which boot them need not wait.
import { board } from "./boards.ts";

for (const { image, root } of process.argv.slice(2).map((name) => board(name))) {
  image();
  root();
}
