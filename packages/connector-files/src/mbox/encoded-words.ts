const WORD = /=\?([^?\s*]+)[^?\s]*\?([bq])\?([^?]*)\?=/gi;
const RUN = new RegExp(`${WORD.source}(?:\\s*${WORD.source})*`, 'gi');

/** RFC 2047. Adjacent words are decoded together, because writers cut characters in two. */
export function decodeEncodedWords(text: string): string {
  return text.replace(RUN, (run) => {
    const groups: { charset: string; bytes: Buffer[] }[] = [];
    for (const [, charset = '', encoding = '', data = ''] of run.matchAll(WORD)) {
      if (groups.at(-1)?.charset !== charset) groups.push({ charset, bytes: [] });
      groups.at(-1)?.bytes.push(encoding.toLowerCase() === 'b' ? Buffer.from(data, 'base64') : decodeQ(data));
    }
    try {
      return groups.map(({ charset, bytes }) => new TextDecoder(charset).decode(Buffer.concat(bytes))).join('');
    } catch {
      // An unknown charset: keep what was written.
      return run;
    }
  });
}

function decodeQ(data: string): Buffer {
  const byteOf = (_: string, hex: string): string => String.fromCharCode(Number.parseInt(hex, 16));
  return Buffer.from(data.replaceAll('_', ' ').replace(/=([0-9a-f]{2})/gi, byteOf), 'latin1');
}
