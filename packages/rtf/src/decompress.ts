const HEADER_BYTES = 16;
const RING_BYTES = 4096;
/** What the dictionary holds at the start: MS-OXRTFCP 2.1.2.1. */
const PRELUDE =
  '{\\rtf1\\ansi\\mac\\deff0\\deftab720{\\fonttbl;}{\\f0\\fnil \\froman \\fswiss \\fmodern \\fscript \\fdecor ' +
  'MS Sans SerifSymbolArialTimes New RomanCourier{\\colortbl\\red0\\green0\\blue0\r\n' +
  '\\par \\pard\\plain\\f0\\fs20\\b\\i\\u\\tab\\tx';

/**
 * Unpacks the body that Outlook keeps as compressed RTF (MS-OXRTFCP), up to `maxBytes` of it. The checksum is not
 * checked, and a truncated stream gives what it holds. Throws if the bytes are not compressed RTF.
 */
export function decompressRtf(bytes: Uint8Array, maxBytes: number): Uint8Array {
  const input = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const type = input.toString('latin1', 8, 12);
  if (input.length < HEADER_BYTES || (type !== 'LZFu' && type !== 'MELA'))
    throw new Error('This is not compressed RTF: its header names neither LZFu nor MELA.');
  const limit = Math.max(0, Math.min(maxBytes, input.readUInt32LE(4)));
  const content = input.subarray(HEADER_BYTES);
  return type === 'MELA' ? new Uint8Array(content.subarray(0, limit)) : expand(content, limit);
}

function expand(input: Buffer, limit: number): Uint8Array {
  // Two bytes stand for 17 at most, so a header that lies cannot make this allocate much.
  const output = new Uint8Array(Math.min(limit, input.length * 9));
  const ring = Buffer.alloc(RING_BYTES);
  let head = ring.write(PRELUDE, 'latin1');
  let length = 0;
  const put = (byte = 0): void => {
    ring[head] = byte;
    head = (head + 1) % RING_BYTES;
    if (length < output.length) output[length++] = byte;
  };

  // The bit above a control byte's eight marks when they are used up.
  for (let at = 0, flags = 1; at < input.length && length < output.length; flags >>= 1) {
    if (flags === 1) flags = input.readUInt8(at++) | 0x100;
    const isReference = (flags & 1) === 1;
    if (at + (isReference ? 2 : 1) > input.length) break;
    if (!isReference) {
      put(input[at++]);
      continue;
    }
    const reference = input.readUInt16BE(at);
    at += 2;
    const from = reference >> 4;
    if (from === head) break;
    for (let i = 0; i < (reference & 15) + 2; i++) put(ring[(from + i) % RING_BYTES]);
  }
  return output.subarray(0, length);
}
