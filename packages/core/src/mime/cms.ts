// Just enough BER to reach the content of S/MIME (RFC 5652). No signature is checked.

const PKCS7 = '2a864886f70d0107';
const SIGNED = `${PKCS7}02`;
/** Enveloped, encrypted, and authenticated-enveloped data. */
const ENCRYPTED = [`${PKCS7}03`, `${PKCS7}06`, '2a864886f70d0109100117'];
const CONSTRUCTED = 0x20;

/** The signed content, or nothing for other data, such as bare certificates or damage. */
export function openCms(bytes: Buffer): Buffer | 'encrypted' | undefined {
  let at = 0;
  /** Moves to the content of the next element. Its end is `null` where a mark says so. */
  function enter(expected?: number): { tag: number; end: number | null } {
    const tag = bytes.readUInt8(at++);
    if (tag !== (expected ?? tag)) throw new RangeError('Another element than expected');
    const first = bytes.readUInt8(at++);
    if (first === 0x80) return { tag, end: null };
    const width = first > 0x80 ? first - 0x80 : 0;
    const length = width > 0 ? bytes.readUIntBE(at, width) : first;
    at += width;
    return { tag, end: at + length };
  }
  /** Passes the next element, and gives the bytes of the simple ones in it. */
  function pass(): Buffer {
    let content: Buffer | undefined;
    let length = 0;
    const open: (number | null)[] = [];
    do {
      const { tag, end } = enter();
      if (tag & CONSTRUCTED) open.push(end);
      else if (tag === 0) open.pop();
      else if (end === null || end > bytes.length) throw new RangeError('An element ends too early');
      else {
        content ??= Buffer.allocUnsafe(open.length > 0 ? bytes.length - at : end - at);
        length += bytes.copy(content, length, at, end);
        at = end;
      }
      while ((open.at(-1) ?? Infinity) <= at) open.pop();
    } while (open.length > 0 && open.length < 64);
    return content?.subarray(0, length) ?? Buffer.alloc(0);
  }

  try {
    enter(0x30);
    const type = pass().toString('hex', 0, 16);
    if (type !== SIGNED) return ENCRYPTED.includes(type) ? 'encrypted' : undefined;
    enter(0xa0);
    enter(0x30);
    // The version, the digest algorithms, and then the type of the content.
    pass();
    pass();
    const { end } = enter(0x30);
    pass();
    if (at === end) return undefined;
    enter(0xa0);
    return pass();
  } catch {
    return undefined;
  }
}
