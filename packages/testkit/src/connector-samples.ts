import type { SourceMessage } from './connector-source.js';

/** The sample `large` is over this size, and every other one is well under it. */
export const SIZE_LIMIT_BYTES = 32 * 1024;

function sample(id: string, folder: string, body: string): SourceMessage {
  const lines = [
    'From: Ada <ada@example.com>',
    'To: Bob <bob@example.org>',
    `Subject: Sample ${id}`,
    'Date: Tue, 02 Jan 2024 10:00:00 +0000',
    `Message-ID: <${id}@suite.example>`,
    'MIME-Version: 1.0',
    'Content-Type: text/plain; charset=iso-8859-1',
    'Content-Transfer-Encoding: 8bit',
    '',
    ...body.split('\n'),
    '',
  ];
  return { raw: Buffer.from(lines.join('\r\n'), 'latin1'), folder };
}

/** The bodies hold what transports like to change: `From ` lines, leading dots, 8-bit bytes, trailing space. */
export function samples(hasFolders: boolean): { first: SourceMessage[]; later: SourceMessage[] } {
  const [work, nested] = hasFolders ? ['Work', 'Work/Plans'] : ['INBOX', 'INBOX'];
  return {
    first: [
      sample('plain', 'INBOX', 'Hello.'),
      sample('large', 'INBOX', `${'x'.repeat(70)}\n`.repeat(1000)),
      sample('from-lines', 'INBOX', 'One\n\nFrom here on\n>From there\n>>From afar'),
      sample('dots', work, '.\n..\n.three'),
      sample('eight-bit', work, 'Gr\xfc\xdfe'),
      sample('spaces', nested, 'Trailing  \n\t\n\n'),
    ],
    later: [sample('later-1', 'INBOX', 'Later.'), sample('later-2', work, 'Later still.')],
  };
}

/** Names a sample even if the source has rebuilt its bytes. */
export function idOf({ raw }: { raw: Uint8Array }): string {
  return /<([\w-]+)@suite\.example>/.exec(Buffer.from(raw).toString('latin1'))?.[1] ?? 'not a sample';
}

export function idsOf(messages: readonly { raw: Uint8Array }[]): string[] {
  return [...new Set(messages.map(idOf))].sort();
}
