// Seeded values for every struct. It runs in Node and in browsers.
import { ABIS, loadCodec } from "#built/codec-as/index";

export function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32;
  };
}

const hex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
const json = (value) => JSON.stringify(value, (_, item) => (typeof item === "bigint" ? `${item}n` : item));

/** For random bytes of each struct on each ABI: what they decode to, and what that encodes to or the error. */
export async function transcript(seed) {
  const random = seededRandom(seed);
  const lines = [];
  for (const abi of ABIS) {
    for (const [name, { size, encode, decode }] of Object.entries((await loadCodec(abi)).structs)) {
      for (let round = 0; round < 12; round++) {
        // Mostly zeros and small numbers, so that union tags are often valid.
        const bytes = Uint8Array.from({ length: size }, (_, at) =>
          round % 2 ? random() * 256 : at % 4 ? 0 : random() * 11,
        );
        const value = decode(bytes);
        try {
          lines.push(`${abi} ${name} ${json(value)} ${hex(encode(value))}`);
        } catch (error) {
          lines.push(`${abi} ${name} ${json(value)} ${error.message}`);
        }
      }
    }
  }
  return lines;
}
