const NEEDS_OUTLOOK = 'which needs files({ formats: [outlook()] }) with @mailkeep/connector-outlook';

const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^$/, 'an empty file'],
  [/^(?:\xff\xfe\0\0|\0\0\xfe\xff)/, 'text in UTF-32; save it as UTF-8'],
  [/^%PDF-/, 'a PDF document'],
  [/^!BDN/, `an Outlook PST or OST file, ${NEEDS_OUTLOOK}`],
  [/^\xd0\xcf.\xe0\xa1\xb1/, `an Office document, or an Outlook MSG file, ${NEEDS_OUTLOOK}`],
  [/^x\x9f>"/, 'a winmail.dat (TNEF) file, which is an attachment; import the message that carried it'],
  [/^.{257}ustar/s, 'a tar archive; unpack it first'],
  [/^(?:7z\xbc\xaf|Rar!|BZh\d|\xfd7zXZ|\(\xb5\/\xfd)/, 'a 7z, RAR, bzip2, xz or zstd archive; unpack it first'],
  [/^(?:\x89PNG|\xff\xd8\xff|GIF8[79]a)/, 'an image'],
  [/^(?:\xef\xbb\xbf)?\s*</, 'XML or HTML'],
  [/^(?:\xef\xbb\xbf)?\s*(?:\{\s*["}]|\[\s*["{[\]])/, 'JSON'],
];

export function notMailReason(head: Buffer, name: string): string {
  const text = head.toString('latin1', 0, 512);
  const kind = SIGNATURES.find(([signature]) => signature.test(text))?.[1];
  if (!kind && /\.(?:pst|ost|msg)$/i.test(name)) {
    return 'Not mail: it is named like an Outlook file, but begins with neither its signature nor mail headers';
  }
  return `Not mail: ${kind ? `it looks like ${kind}` : 'it does not begin with mail headers'}`;
}
