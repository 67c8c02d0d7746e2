/** Reads a value from localStorage, after storing `text` if that is given. It works without storage too. */
export function remembered(name: string, text?: string): string {
  const key = `v4l2-remote ${name}`;
  try {
    if (text !== undefined) localStorage.setItem(key, text);
    return localStorage.getItem(key) ?? "";
  } catch {
    return text ?? "";
  }
}
