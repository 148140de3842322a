import iconv from 'iconv-lite';

/** In the first charset that fits every byte, else in the first that is known. It never throws. */
export function decode(bytes: Buffer, charsets: readonly (string | undefined)[]): string {
  let first: string | undefined;
  for (const charset of new Set(charsets)) {
    const text = charset ? decodeAs(bytes, charset) : undefined;
    if (text !== undefined && !text.includes('\ufffd')) return text;
    first ??= text;
  }
  return first ?? iconv.decode(bytes, 'cp1252');
}

function decodeAs(bytes: Buffer, charset: string): string | undefined {
  // iconv-lite knows these two names as ways to print bytes.
  if (/^(?:hex|base64)$/i.test(charset)) return undefined;
  if (iconv.encodingExists(charset)) return iconv.decode(bytes, charset);
  try {
    // For ISO-2022-JP, which iconv-lite lacks.
    return new TextDecoder(charset).decode(bytes);
  } catch {
    return undefined;
  }
}
