import { createHash } from 'node:crypto';
import { z } from 'zod';

export function mail(subject, body = 'hello', headers = {}) {
  const all = {
    From: 'Pat Lee <pat@example.com>',
    Date: 'Mon, 5 Mar 2007 09:10:11 +0200',
    Subject: subject,
    ...headers,
  };
  const lines = Object.entries(all).flatMap(([name, value]) => (value === null ? [] : `${name}: ${value}\r\n`));
  return Buffer.from(`${lines.join('')}\r\n${body}\r\n`);
}

export function withFile(subject, file, { name = 'report.pdf', type = 'application/pdf', ...headers } = {}) {
  const encoded = Buffer.from(file).toString('base64').replace(/.{76}/g, '$&\r\n');
  const part = `Content-Type: ${type}; name="${name}"\r\nContent-Disposition: attachment\r\nContent-Transfer-Encoding: base64`;
  const body = `--b\r\n\r\nsee ${subject}\r\n--b\r\n${part}\r\n\r\n${encoded}\r\n--b--`;
  return mail(subject, body, { 'Content-Type': 'multipart/mixed; boundary=b', ...headers });
}

/** Bytes that do not compress, the same on every run. */
export function noise(size, seed = '') {
  return createHash('shake128', { outputLength: size }).update(seed).digest();
}

/** A connector whose `read` is the test's. */
export function scripted(read, more = {}) {
  return {
    name: 'scripted',
    provider: 'scripted',
    settings: z.strictObject({ host: z.string().optional(), password: z.string().meta({ secret: true }).optional() }),
    test: async () => {},
    mailboxes: async () => [{ address: 'Pat@Example.com' }],
    read,
    ...more,
  };
}

export const item = (key, more = {}) => ({ kind: 'message', key, raw: mail(key), ...more });
