import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { z } from 'zod';

/** One of OWASP's equivalent settings for scrypt. It needs 32 MiB, where the first on their list needs 128. */
const COST = { ln: 15, r: 8, p: 3 };
const HASH = /^\$scrypt\$ln=(\d+),r=(\d+),p=(\d+)\$([^$]+)\$([^$]+)$/;

export const newPasswordField = z.string().min(8).max(1024);
export const givenPasswordField = z.string().min(1).max(1024);

function derive(password: string, salt: Buffer, { ln, r, p }: typeof COST): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    // Keyboards differ in how they compose accents.
    scrypt(password.normalize('NFKC'), salt, 32, { N: 2 ** ln, r, p, maxmem: 256 * r * 2 ** ln }, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}

/** In the PHC string format, so that the cost can be raised later. */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  const encode = (bytes: Buffer): string => bytes.toString('base64').replace(/=+$/, '');
  return `$scrypt$ln=${COST.ln},r=${COST.r},p=${COST.p}$${encode(salt)}$${encode(await derive(password, salt, COST))}`;
}

/** Takes as long without a hash, so that the time does not tell who has an account. */
export async function isRightPassword(password: string, hash: string | null | undefined): Promise<boolean> {
  const [, ln, r, p, salt = '', expected] = HASH.exec(hash ?? '') ?? [];
  const cost = expected ? { ln: Number(ln), r: Number(r), p: Number(p) } : COST;
  const key = await derive(password, Buffer.from(salt, 'base64'), cost);
  return expected !== undefined && timingSafeEqual(key, Buffer.from(expected, 'base64'));
}
