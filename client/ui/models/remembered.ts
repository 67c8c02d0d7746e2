/**
 * Reads a note kept in the browser, after storing `text` if that is given. Where storage is forbidden, nothing is kept.
 */
export function remembered(name: string, text?: string): string {
  const key = `v4l2-remote ${name}`;
  try {
    if (text !== undefined) localStorage.setItem(key, text);
    return localStorage.getItem(key) ?? "";
  } catch {
    return text ?? "";
  }
}
