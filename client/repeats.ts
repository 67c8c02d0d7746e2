/** Asks for a list's repeated entries, if they are wanted. An older agent refuses the option, but always repeats. */
export function withRepeats<List>(
  isWanted: boolean | undefined,
  ask: (params?: { repeats: true }) => Promise<List>,
): Promise<List> {
  if (!isWanted) return ask();
  return ask({ repeats: true }).catch((error) => (/\brepeats\b/.test(error.message) ? ask() : Promise.reject(error)));
}
