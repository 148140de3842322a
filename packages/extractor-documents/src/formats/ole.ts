import { encrypted, Refusal } from '../reading.js';

const DIRECTORY_ENTRY_BYTES = 128;
const ENCRYPTED_PACKAGE = Buffer.from('EncryptedPackage\0', 'utf16le');

export const isOle = (bytes: Buffer): boolean => bytes.toString('hex', 0, 8) === 'd0cf11e0a1b11ae1';

/** An encrypted DOCX, XLSX or PPTX is an OLE file with a stream of that name: MS-OFFCRYPTO 2.3.4.4. */
export function refusalOfOle(bytes: Buffer): Refusal {
  for (let at = bytes.indexOf(ENCRYPTED_PACKAGE); at >= 0; at = bytes.indexOf(ENCRYPTED_PACKAGE, at + 1))
    if (at % DIRECTORY_ENTRY_BYTES === 0) return encrypted();
  return new Refusal('unsupported', 'The file is in a binary Office format, such as DOC, XLS or PPT.');
}
