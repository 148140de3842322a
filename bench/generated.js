import { createCipheriv, createHash } from 'node:crypto';

/** Gives so many more bytes that do not compress, the same on every run. */
export function noise(seed) {
  const cipher = createCipheriv('aes-128-ctr', createHash('md5').update(`${seed}`).digest(), Buffer.alloc(16));
  return (length) => cipher.update(Buffer.alloc(length));
}

export const base64Lines = (bytes) => bytes.toString('base64').replace(/.{76}/g, '$&\n');

/** A message of about so many bytes, nearly all of them one attachment. */
export function* largeMessage(number, bytes) {
  const next = noise(number);
  yield `From: a@bench.invalid\nSubject: Message ${number}\nContent-Type: multipart/mixed; boundary=b\n\n--b\n\nSee the file.\n--b\n`;
  yield 'Content-Type: application/pdf; name="a.pdf"\nContent-Transfer-Encoding: base64\n\n';
  for (let size = 0; size < bytes; size += 77_000) yield base64Lines(next(57_000));
  yield '--b--\n';
}
