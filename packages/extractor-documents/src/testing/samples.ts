import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { deflateSync } from 'node:zlib';
import type { ExtractorInput } from '@mailkeep/core';
import { ZipFile } from 'yazl';

export const MIB = 1024 * 1024;

export const input = (bytes: Buffer | string, rest?: Partial<ExtractorInput>): ExtractorInput => ({
  ...{ bytes: Buffer.from(bytes), filename: null, mimeType: 'text/plain', maxTextBytes: MIB, maxZipDepth: 3 },
  ...rest,
});

type Files = Record<string, string | Buffer>;

export function zip(files: Files): Promise<Buffer> {
  const file = new ZipFile();
  for (const [name, content] of Object.entries(files)) file.addBuffer(Buffer.from(content), name);
  file.end();
  return buffer(file.outputStream);
}

export const office = (files: Files): Promise<Buffer> => zip({ '[Content_Types].xml': '<Types/>', ...files });
export const openDocument = (files: Files): Promise<Buffer> =>
  zip({ mimetype: 'application/vnd.oasis.opendocument.text', ...files });

/** Overwrites a field of an entry's record in the central directory: APPNOTE.TXT 4.3.12. */
export function withField(bytes: Buffer, name: string, offset: number, value: number[]): Buffer {
  const copy = Buffer.from(bytes);
  copy.set(value, bytes.lastIndexOf(name) - 46 + offset);
  return copy;
}

/** The signature of an OLE file, and one stream's name where the directory has it. */
export function ole(streamName: string): Buffer {
  const bytes = Buffer.alloc(1536);
  bytes.write('d0cf11e0a1b11ae1', 'hex');
  bytes.write(streamName, 1024 + 128, 'utf16le');
  return bytes;
}

const stream = (content: string, entries = ''): string =>
  `<< /Length ${content.length} ${entries} >>\nstream\n${content}\nendstream`;
export const show = (text: string, font = 'F'): string => `BT /${font} 10 Tf 20 700 Td (${text}) Tj ET`;

const FONTS = `/F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>
/J << /Type /Font /Subtype /Type0 /BaseFont /Ryumin-Light /Encoding /90ms-RKSJ-H /DescendantFonts [<< /Type /Font
/Subtype /CIDFontType0 /BaseFont /Ryumin-Light /CIDSystemInfo << /Registry (Adobe) /Ordering (Japan1) /Supplement 2 >>
/FontDescriptor << /Type /FontDescriptor /FontName /Ryumin-Light /Flags 4 >> >>] >>`;

interface PdfParts {
  filter?: string;
  page?: string;
  catalog?: string;
  trailer?: string;
  /** Numbered from 5. */
  objects?: string[];
}

/** One page. The font `J` is Japanese and not embedded. */
export function pdf(
  content: string,
  { filter, page = '', catalog = '', trailer = '', objects = [] }: PdfParts = {},
): Buffer {
  const forms = objects.map((_, i) => `/X${i} ${i + 5} 0 R`).join(' ');
  const all = [
    `<< /Type /Catalog /Pages 2 0 R ${catalog} >>`,
    '<< /Type /Pages /Kids [3 0 R] /Count 1 >>',
    `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Contents 4 0 R ${page}
/Resources << /Font << ${FONTS} >> /XObject << ${forms} >> >> >>`,
    stream(content, filter),
    ...objects,
  ];
  let body = '%PDF-1.4\n';
  let table = `xref\n0 ${all.length + 1}\n0000000000 65535 f \n`;
  for (const [i, object] of all.entries()) {
    table += `${String(body.length).padStart(10, '0')} 00000 n \n`;
    body += `${i + 1} 0 obj\n${object}\nendobj\n`;
  }
  const end = `trailer\n<< /Size ${all.length + 1} /Root 1 0 R ${trailer} >>\nstartxref\n${body.length}\n%%EOF\n`;
  return Buffer.from(body + table + end, 'latin1');
}

export const pdfWithAttachment = (text: string): Buffer =>
  pdf('', {
    catalog: '/Names << /EmbeddedFiles << /Names [(a) << /Type /Filespec /F (a) /EF << /F 5 0 R >> >>] >> >>',
    objects: [stream(text)],
  });

/** Each form draws the one before it twice, which makes 2^40 in all. */
export function endlessPdf(): Buffer {
  const form = (i: number): string => stream(i ? `/X${i - 1} Do /X${i - 1} Do` : show('a'), '/Subtype /Form');
  return pdf('/X40 Do', { objects: Array.from({ length: 41 }, (_, i) => form(i)) });
}

/** Its page unpacks to 512 MiB, in buffers outside the heap. */
export function swellingPdf(): Buffer {
  const runs = deflateSync(Buffer.alloc(8 * MIB, Buffer.from([129, 32])));
  return pdf(runs.toString('latin1'), { filter: '/Filter [/FlateDecode /RunLengthDecode]' });
}

/** Revision 2 of the standard security handler: ISO 32000-1, 7.6.3. */
export function encryptedPdf(text: string, password: string): Buffer {
  const padding = Buffer.from('28bf4e5e4e758a4164004e56fffa01082e2e00b6d0683e802f0ca9fe6453697a', 'hex');
  const md5 = (...parts: Buffer[]): Buffer => createHash('md5').update(Buffer.concat(parts)).digest();
  const padded = Buffer.concat([Buffer.from(password), padding], 32);
  const key = md5(padded, Buffer.alloc(32), Buffer.alloc(4, 0xff), Buffer.from('id')).subarray(0, 5);
  const content = rc4(md5(key, Buffer.from([4, 0, 0, 0, 0])).subarray(0, 10), Buffer.from(show(text)));
  const keys = `/O <${'00'.repeat(32)}> /U <${rc4(key, padding).toString('hex')}>`;
  return pdf(content.toString('latin1'), {
    trailer: `/ID [(id) (id)] /Encrypt << /Filter /Standard /V 1 /R 2 /P -1 ${keys} >>`,
  });
}

/** OpenSSL no longer offers it. */
function rc4(key: Buffer, bytes: Buffer): Buffer {
  const state = Buffer.from(Array.from({ length: 256 }, (_, i) => i));
  const at = (i: number): number => state.readUInt8(i & 255);
  let j = 0;
  const step = (i: number, extra: number): number => {
    j = (j + at(i) + extra) & 255;
    [state[i & 255], state[j]] = [at(j), at(i)];
    return at(at(i) + at(j));
  };
  for (let i = 0; i < 256; i++) step(i, key.readUInt8(i % key.length));
  j = 0;
  return Buffer.from(bytes.map((byte, i) => byte ^ step(i + 1, 0)));
}
