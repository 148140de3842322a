import { expect, it } from 'vitest';
import { mayConnect } from './addresses.js';

it.each(
  `0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.1 127.0.0.1 127.255.255.254 169.254.1.1 172.16.0.1 172.31.255.255 192.0.0.8 192.168.1.1
   198.18.0.1 224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 ::127.0.0.1 ::ffff:10.0.0.1 ::ffff:7f00:1 64:ff9b::a00:1 64:ff9b:1::1
   2002:7f00:1:: 2001::1 fc00::1 fd12::1 fe80::1 fe80::1%eth0 fec0::1 ff02::1 0177.0.0.1 2130706433 localhost nonsense`.split(
    /\s+/,
  ),
)('refuses %s', (address) => {
  expect(mayConnect(address, [])).toBe(false);
});

it.each(['11.0.0.1', '172.32.0.1', '100.128.0.1', '::ffff:11.0.0.1', '64:ff9b::b00:1', '2a00::1'])(
  'allows %s',
  (address) => {
    expect(mayConnect(address, [])).toBe(true);
  },
);

it('allows the networks that the host names, and no more', () => {
  const networks = ['10.1.0.0/16', '127.0.0.1', 'fd00::/8'];
  const addresses = ['10.1.2.3', '::ffff:10.1.2.3', '127.0.0.1', 'fd00::5', '10.2.0.1', '127.0.0.2', '::1'];
  expect(addresses.filter((address) => mayConnect(address, networks))).toEqual(addresses.slice(0, 4));
});
