const PST = Buffer.from('!BDN');
const COMPOUND_FILE = Buffer.from('d0cf11e0a1b11ae1', 'hex');

/** An MSG is a compound file, as old Word and Excel files are: only its directory tells them apart. */
export function kindOf(head: Uint8Array): 'pst' | 'msg' | undefined {
  const begins = (signature: Buffer): boolean => signature.equals(head.subarray(0, signature.length));
  if (begins(PST)) return 'pst';
  return begins(COMPOUND_FILE) ? 'msg' : undefined;
}
