export const HEADER_BYTES = 1024;
export const VERSION_OFFSET = 10;

/** MS-PST 2.2.2.6. `wide` is Unicode; `paged` is the 4 KiB layout of an OST from Outlook 2013 on. */
export interface Header {
  layout: 'ansi' | 'wide' | 'paged';
  /** The one version of this layout that the library knows. */
  version: number;
  declaredSize: number;
  /** The highest index given to the node of a message. */
  lastMessageIndex: number;
}

const VERSIONS: Record<number, Pick<Header, 'layout' | 'version'>> = {
  14: { layout: 'ansi', version: 14 },
  15: { layout: 'ansi', version: 14 },
  21: { layout: 'wide', version: 23 },
  23: { layout: 'wide', version: 23 },
  36: { layout: 'paged', version: 36 },
};

export function parseHeader(bytes: Buffer): Header {
  if (bytes.length < HEADER_BYTES) throw new Error('the Outlook data file is truncated within its header');
  if (!['SM', 'SO'].includes(bytes.toString('latin1', 8, 10))) {
    throw new Error('it begins like a PST or OST file but is not one, or its header is damaged');
  }
  const version = bytes.readUInt16LE(VERSION_OFFSET);
  const known = VERSIONS[version];
  if (!known) throw new Error(`version ${version} of the Outlook data file is not supported`);
  const isAnsi = known.layout === 'ansi';
  const encryption = bytes.readUInt8(isAnsi ? 0x1cd : 0x201);
  if (encryption > 1) {
    throw new Error(
      'its encryption ("high", or Windows Information Protection) is not supported; export it to a new PST',
    );
  }
  return {
    ...known,
    declaredSize: isAnsi ? bytes.readUInt32LE(0xa8) : Number(bytes.readBigUInt64LE(0xb8)),
    lastMessageIndex: Math.min(bytes.readUInt32LE((isAnsi ? 0x24 : 0x2c) + 4 * 4), 2 ** 27 - 1),
  };
}
