/** A small message, sent on this day of January 2024. */
export function mail(day: number, subject: string, body: string, headers: Record<string, string> = {}): string {
  const all = {
    From: 'Ada <ada@example.com>',
    To: 'bob@example.org',
    Date: `${day} Jan 2024 10:00:00 +0000`,
    Subject: subject,
    'Message-ID': `<${day}@example.com>`,
    'Content-Type': 'text/plain; charset=utf-8',
    ...headers,
  };
  return [...Object.entries(all).map(([name, value]) => `${name}: ${value}`), '', body, ''].join('\r\n');
}

export const MULTIPART = { 'Content-Type': 'multipart/mixed; boundary=b' };

/** The body of a `MULTIPART` message. */
export function withAttachment(text: string, name: string, content: Buffer): string {
  return [
    '--b',
    'Content-Type: text/plain; charset=utf-8',
    '',
    text,
    '--b',
    'Content-Type: application/octet-stream',
    `Content-Disposition: attachment; filename*=utf-8''${encodeURIComponent(name)}`,
    'Content-Transfer-Encoding: base64',
    '',
    content.toString('base64').replace(/.{76}/g, '$&\r\n'),
    '--b--',
  ].join('\r\n');
}

export function encodedWord(text: string): string {
  return `=?utf-8?b?${Buffer.from(text).toString('base64')}?=`;
}

/** A --config module in which `options` can use `files` and `sqlite`. */
export function configModule(options: string): string {
  const url = (name: string): string => JSON.stringify(new URL(`../../../${name}/dist/index.js`, import.meta.url));
  return `import { files } from ${url('connector-files')};
    import { sqlite } from ${url('store-sqlite')};
    export default ${options};`;
}
