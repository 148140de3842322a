import ipaddr from 'ipaddr.js';

type Address = ipaddr.IPv4 | ipaddr.IPv6;

/** Public IPv6 addresses all lie here (RFC 4291 section 2.4). */
const GLOBAL_UNICAST = ipaddr.parseCIDR('2000::/3');

function parseNetwork(network: string): [Address, number] {
  if (network.includes('/')) return ipaddr.parseCIDR(network);
  const address = ipaddr.process(network);
  return [address, address.kind() === 'ipv4' ? 32 : 128];
}

export function isNetwork(text: string): boolean {
  return ipaddr.isValidCIDR(text) || ipaddr.isValid(text);
}

/** Behind NAT64, an IPv6 address stands for the IPv4 address in its last 32 bits (RFC 6052). */
function parseAddress(text: string): Address {
  const address = ipaddr.process(text);
  return address.range() === 'rfc6052' ? ipaddr.fromByteArray(address.toByteArray().slice(-4)) : address;
}

/** Whether an IP address is public, or in one of the networks that the host allows. Anything else is refused. */
export function mayConnect(text: string, networks: readonly string[]): boolean {
  if (!ipaddr.isValid(text)) return false;
  const address = parseAddress(text);
  const isIn = (network: [Address, number]): boolean => network[0].kind() === address.kind() && address.match(network);
  const isPublic = address.range() === 'unicast' && (address.kind() === 'ipv4' || isIn(GLOBAL_UNICAST));
  return isPublic || networks.map(parseNetwork).some(isIn);
}

/** What one client has to itself: an IPv4 address, or the first 64 bits of an IPv6 one. */
export function networkOf(text: string): string {
  if (!ipaddr.isValid(text)) return text;
  return parseAddress(text).toByteArray().slice(0, 8).join('.');
}
