import { createHash, timingSafeEqual } from 'node:crypto';
import { BlockList, isIP } from 'node:net';

const familyOf = (address: string) => (isIP(address) === 4 ? 'ipv4' : 'ipv6');

export function parseRange(text: string): { address: string; prefix: number } | undefined {
  const [, address = '', bits] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const width = familyOf(address) === 'ipv4' ? 32 : 128;
  const prefix = Number(bits ?? width);
  return isIP(address) !== 0 && prefix <= width ? { address, prefix } : undefined;
}

/** BlockList takes an IPv4 address and its IPv4-mapped form as one, on either side. */
export function allowList(ranges: readonly string[]): (address: string) => boolean {
  const list = new BlockList();
  for (const { address, prefix } of ranges.flatMap((range) => parseRange(range) ?? [])) {
    list.addSubnet(address, prefix, familyOf(address));
  }
  return (address) => isIP(address) !== 0 && list.check(address, familyOf(address));
}

type Credentials = { username?: string | undefined; password?: string | null | undefined };

/** Compares digests of one length, and all of them, so the time tells neither names nor passwords. */
export function passwordCheck(users: readonly Credentials[]): (given: Credentials) => boolean {
  const digestOf = ({ username, password }: Credentials): Buffer =>
    createHash('sha256')
      .update(JSON.stringify([username, password]))
      .digest();
  const known = users.map(digestOf);
  return (given) => {
    const digest = digestOf(given);
    return known.filter((other) => timingSafeEqual(other, digest)).length > 0;
  };
}
