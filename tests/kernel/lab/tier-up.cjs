// Keeps calling WebAssembly functions while V8, on another thread, redirects them to optimised code.
// Prints how many modules counted right. The argument is how many to try.
const CALLEES = 8;
const ROUNDS = 150_000;
const [LOOP, END, BR_IF, CALL, GET, SET, TEE, CONST, ADD, SUB] = [3, 11, 13, 16, 32, 33, 34, 65, 106, 107];
const [I32, FUNCTION, NO_RESULT] = [0x7f, 0x60, 0x40];
const [CUSTOM, TYPES, FUNCTIONS, EXPORTS, CODE] = [0, 1, 3, 7, 10];

const leb128 = (n) => (n < 128 ? [n] : [(n & 127) | 128, ...leb128(n >> 7)]);
const sized = (bytes) => [...leb128(bytes.length), ...bytes];
const list = (items) => [items.length, ...items.flat()];
const name = (text) => sized([...Buffer.from(text)]);
const section = (id, bytes) => [id, ...sized(bytes)];
const body = (...code) => sized([...list([[1, I32]]), ...code.flat(), END]);
const callees = (make) => Array.from({ length: CALLEES }, (_, index) => make(index));

const addOne = body(GET, 0, CONST, 1, ADD);
const count = body(
  [LOOP, NO_RESULT],
  [GET, 1, ...callees((index) => [CALL, index]).flat(), SET, 1],
  [GET, 0, CONST, 1, SUB, TEE, 0, BR_IF, 0, END],
  [GET, 1],
);
const code = [
  ...Buffer.from("\0asm\x01\0\0\0"),
  ...section(TYPES, list([[FUNCTION, 1, I32, 1, I32]])),
  ...section(FUNCTIONS, list([...callees(() => 0), 0])),
  ...section(EXPORTS, list([[...name("count"), 0, CALLEES]])),
  ...section(CODE, list([...callees(() => addOne), count])),
];

let right = 0;
for (let serial = 0; serial < Number(process.argv[2]); serial++) {
  // V8 would reuse the optimised code of a module with the same bytes.
  const bytes = Uint8Array.from([...code, ...section(CUSTOM, name(`${serial}`))]);
  if (new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports.count(ROUNDS) === ROUNDS * CALLEES) right++;
}
console.log(right);
