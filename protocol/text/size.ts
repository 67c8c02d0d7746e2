import type { Size } from "../model/basics.ts";

/** "1280x720", also with spaces, "X", "*" or a multiplication sign. */
export function parseSize(text: string): Size | undefined {
  const [, width, height] = /^(\d{1,9})\s*[x×*]\s*(\d{1,9})$/i.exec(text.trim()) ?? [];
  return width ? { width: Number(width), height: Number(height) } : undefined;
}
