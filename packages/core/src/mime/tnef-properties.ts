// MS-OXTNEF section 2.1.3.4.

export interface Property {
  type: number;
  bytes: Buffer;
}

export const PT_OBJECT = 0x0d;
export const PT_UNICODE = 0x1f;
const MULTI_VALUED = 0x1000;
const VARIABLE = new Set([PT_OBJECT, 0x1e, PT_UNICODE, 0x102]);
const WIDTHS = new Map([
  ...[0x01, 0x02, 0x03, 0x04, 0x0a, 0x0b].map((type) => [type, 4] as const),
  ...[0x05, 0x06, 0x07, 0x14, 0x40].map((type) => [type, 8] as const),
  [0x48, 16],
]);

/** Adds the first value of each property to `into`. Throws where the list is damaged, and what came before stays. */
export function readProperties(list: Buffer, into: Map<number, Property>): void {
  let at = 0;
  const take = (length: number): Buffer => {
    if (at + length > list.length) throw new RangeError('A property ends too early');
    const bytes = list.subarray(at, at + length);
    at += Math.ceil(length / 4) * 4;
    return bytes;
  };
  const number = (): number => take(4).readUInt32LE();

  for (let left = number(); left > 0; left--) {
    const tag = number();
    const [id, type] = [tag >>> 16, tag & 0xffff & ~MULTI_VALUED];
    if (id >= 0x8000) {
      take(16);
      take(number() === 0 ? 4 : number());
    }
    const width = WIDTHS.get(type);
    if (width === undefined && !VARIABLE.has(type)) throw new RangeError('A property has an unknown type');
    for (let values = width === undefined || tag & MULTI_VALUED ? number() : 1; values > 0; values--) {
      const bytes = take(width ?? number());
      if (!into.has(id)) into.set(id, { type, bytes });
    }
  }
}
