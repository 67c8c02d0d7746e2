/** What assembly/index.ts exports. Types, members and ioctls are addresses in the module's memory. */
export interface CodecExports {
  memory: { buffer: ArrayBuffer };
  slotCount: { value: number };
  slotArea: { value: number };
  structArea: { value: number };
  encode(type: number, abi: number): number;
  decode(type: number, abi: number): void;
  structBefore(type: number): number;
  ioctlBefore(ioctl: number): number;
  typeProperty(type: number, abi: number, property: number): number;
  memberProperty(member: number, abi: number, property: number): number;
  ioctlProperty(ioctl: number, abi: number, property: number): number;
  textLength(text: number): number;
}

/** Starts a module that the build embedded as a string of byte values, which needs no fetch and no bundler plug-in. */
export async function instantiate<Exports>(embedded: string): Promise<Exports> {
  // Uint8Array.from is many times slower than this loop, which shows in the start of a command.
  const bytes = new Uint8Array(embedded.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = embedded.charCodeAt(index);
  const { instance } = await WebAssembly.instantiate(bytes);
  return instance.exports as Exports;
}
