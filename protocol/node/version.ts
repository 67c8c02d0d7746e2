// Node 12 must be able to parse this file and the commands' first files, so they have no newer syntax.

const [MAJOR, MINOR] = [18, 20];

/** Loads a command, or says in one line that this Node is too old for it. */
export function launch(name: string, load: () => Promise<unknown>): void {
  const [major = 0, minor = 0] = process.versions.node.split(".").map(Number);
  if (major > MAJOR || (major === MAJOR && minor >= MINOR)) {
    void load();
    return;
  }
  console.error(
    `${name}: this is Node ${process.versions.node}, ` +
      `so install Node ${MAJOR}.${MINOR} or later, such as the nodejs package of Debian 12.`,
  );
  process.exitCode = 1;
}
