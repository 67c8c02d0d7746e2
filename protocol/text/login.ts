/** The user or the password of an address. A "%" that starts no escape stands for itself. */
export function decodeLogin(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}
