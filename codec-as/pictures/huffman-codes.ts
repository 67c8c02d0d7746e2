// Huffman tables for writing. A definition is a table as a header has it: sixteen counts, and then the symbols.

const MAX_LENGTH = 16;

/** For each symbol, its code in the upper 24 bits and the code's length in the lower 8. */
export function codesOf(definition: Uint8Array): Uint32Array {
  const codes = new Uint32Array(256);
  let [code, symbol] = [0, MAX_LENGTH];
  for (let length = 1; length <= MAX_LENGTH; length++, code <<= 1)
    for (let count = definition[length - 1] ?? 0; count; count--)
      codes[definition[symbol++] ?? 0] = (code++ << 8) | length;
  return codes;
}

/** The lengths of Huffman's codes for weights that are in rising order. */
function codeLengths(leaves: number[]): number[] {
  // Joined nodes also come in rising order, so the lightest node is the next leaf or the next joined one.
  const [weights, parents] = [[...leaves], [] as number[]];
  let [leaf, joined] = [0, leaves.length];
  const joinLightest = () => {
    const isLeaf = leaf < leaves.length && (weights[leaf] ?? 0) <= (weights[joined] ?? Infinity);
    const node = isLeaf ? leaf++ : joined++;
    parents[node] = weights.length;
    return weights[node] ?? 0;
  };
  while (weights.length < 2 * leaves.length - 1) weights.push(joinLightest() + joinLightest());
  const depths = weights.map(() => 0);
  for (let node = weights.length - 2; node >= 0; node--) depths[node] = (depths[parents[node] ?? 0] ?? 0) + 1;
  return depths.slice(0, leaves.length);
}

/** The definition that suits symbols which occur this often. */
export function fitTable(counts: Uint32Array): Uint8Array {
  const countOf = (symbol: number) => counts[symbol] ?? 0;
  const rarestFirst = [...counts.keys()].filter(countOf).sort((a, b) => countOf(a) - countOf(b));
  // Counting rare symbols as more common than they are shortens the longest codes.
  for (let least = 1; ; least *= 4) {
    // JPEG forbids the code of all ones, so a symbol that never occurs takes it.
    const [longest = 0, ...lengths] = codeLengths([
      0,
      ...rarestFirst.map((symbol) => Math.max(least, countOf(symbol))),
    ]);
    if (longest > MAX_LENGTH) continue;
    const perLength = Array.from({ length: MAX_LENGTH }, (_, index) => lengths.filter((each) => each === index + 1));
    return Uint8Array.from([...perLength.map(({ length }) => length), ...rarestFirst.reverse()]);
  }
}
