// Arithmetic on one number (i32) or on a vector (v128), with the same results, so that an algorithm is written once.

export function add<Lanes>(a: Lanes, b: Lanes): Lanes {
  if (isVector<Lanes>()) return <Lanes>i16x8.add(<v128>a, <v128>b);
  return <Lanes>(<i32>a + <i32>b);
}

export function subtract<Lanes>(a: Lanes, b: Lanes): Lanes {
  if (isVector<Lanes>()) return <Lanes>i16x8.sub(<v128>a, <v128>b);
  return <Lanes>(<i32>a - <i32>b);
}

/** Multiplies by a factor in units of 1/32768, and rounds. */
export function scale<Lanes>(a: Lanes, factor: Lanes): Lanes {
  if (isVector<Lanes>()) return <Lanes>i16x8.q15mulr_sat_s(<v128>a, <v128>factor);
  return <Lanes>((<i32>a * <i32>factor + 0x4000) >> 15);
}

export function constant<Lanes>(value: i32): Lanes {
  if (isVector<Lanes>()) return <Lanes>i16x8.splat(i16(value));
  return <Lanes>value;
}

export function loadWords<Lanes>(at: usize): Lanes {
  if (isVector<Lanes>()) return <Lanes>v128.load(at);
  return <Lanes>i32(load<i16>(at));
}

export function storeWords<Lanes>(at: usize, value: Lanes): void {
  if (isVector<Lanes>()) v128.store(at, <v128>value);
  else store<i16>(at, <i32>value);
}

export function loadBytes<Lanes>(at: usize): Lanes {
  if (isVector<Lanes>()) return <Lanes>v128.load(at);
  return <Lanes>i32(load<u8>(at));
}

export function storeBytes<Lanes>(at: usize, value: Lanes): void {
  if (isVector<Lanes>()) v128.store(at, <v128>value);
  else store<u8>(at, <i32>value);
}

export function meanOfBytes<Lanes>(a: Lanes, b: Lanes): Lanes {
  if (isVector<Lanes>()) return <Lanes>i8x16.avgr_u(<v128>a, <v128>b);
  return <Lanes>((<i32>a + <i32>b + 1) >> 1);
}

/** Takes `even` for the bytes whose column, counted from `x`, is even. */
export function alternate<Lanes>(x: i32, even: Lanes, odd: Lanes): Lanes {
  if (isVector<Lanes>()) return <Lanes>v128.bitselect(<v128>even, <v128>odd, i16x8.splat(x & 1 ? -256 : 255));
  return x & 1 ? odd : even;
}
