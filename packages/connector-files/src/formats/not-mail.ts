const UNSUPPORTED = 'which is not supported by this connector';

const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^$/, 'an empty file'],
  [/^%PDF-/, 'a PDF document'],
  [/^!BDN/, `an Outlook PST or OST file, ${UNSUPPORTED}`],
  [/^\xd0\xcf.\xe0\xa1\xb1/, `an Outlook MSG file or an Office document, ${UNSUPPORTED}`],
  [/^.{257}ustar/s, 'a tar archive; unpack it first'],
  [/^(?:7z\xbc\xaf|Rar!|BZh\d|\xfd7zXZ|\(\xb5\/\xfd)/, 'a 7z, RAR, bzip2, xz or zstd archive; unpack it first'],
  [/^(?:\x89PNG|\xff\xd8\xff|GIF8[79]a)/, 'an image'],
  [/^(?:\xef\xbb\xbf)?\s*</, 'XML or HTML'],
  [/^(?:\xef\xbb\xbf)?\s*(?:\{\s*["}]|\[\s*["{[\]])/, 'JSON'],
];

export function notMailReason(head: Buffer): string {
  const text = head.toString('latin1', 0, 512);
  const kind = SIGNATURES.find(([signature]) => signature.test(text))?.[1];
  return `Not mail: ${kind ? `it looks like ${kind}` : 'it does not begin with mail headers'}`;
}
