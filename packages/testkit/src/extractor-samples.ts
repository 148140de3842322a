import { crc32, deflateRawSync } from 'node:zlib';

/** The formats that `sampleDocument` writes. */
export type DocumentFormat = 'text' | 'html' | 'rtf' | 'pdf' | 'docx' | 'zip';

const OFFICE = 'http://schemas.openxmlformats.org';
const escapeXml = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

/** A small valid file that holds one line of text. In a PDF it must be Latin-1. */
export function sampleDocument(format: DocumentFormat, text: string): Buffer {
  switch (format) {
    case 'text':
      return Buffer.from(text);
    case 'html':
      return Buffer.from(`<!DOCTYPE html><html><meta charset="utf-8"><body><p>${escapeXml(text)}</p></body></html>`);
    case 'rtf':
      return Buffer.from(
        `{\\rtf1\\ansi\\pard ${text.replace(/[^\w .]/g, (unit) => `\\u${(unit.charCodeAt(0) << 16) >> 16}?`)}\\par}`,
      );
    case 'pdf':
      return pdf(text);
    case 'docx':
      return docx(text);
    case 'zip':
      return zip({ 'note.txt': text });
  }
}

function pdf(text: string): Buffer {
  const content = `BT /F1 10 Tf 20 700 Td <${Buffer.from(text, 'latin1').toString('hex')}> Tj ET`;
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    '<< /Type /Pages /Kids [3 0 R] /Count 1 >>',
    '<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Contents 4 0 R /Resources << /Font << /F1 5 0 R >> >> >>',
    `<< /Length ${content.length} >>\nstream\n${content}\nendstream`,
    '<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>',
  ];
  let body = '%PDF-1.4\n';
  let table = 'xref\n0 6\n0000000000 65535 f \n';
  for (const [i, object] of objects.entries()) {
    table += `${String(body.length).padStart(10, '0')} 00000 n \n`;
    body += `${i + 1} 0 obj\n${object}\nendobj\n`;
  }
  return Buffer.from(`${body}${table}trailer\n<< /Size 6 /Root 1 0 R >>\nstartxref\n${body.length}\n%%EOF\n`);
}

function docx(text: string): Buffer {
  return zip({
    '[Content_Types].xml': `<Types xmlns="${OFFICE}/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Override PartName="/word/document.xml"
 ContentType="application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"/></Types>`,
    '_rels/.rels': `<Relationships xmlns="${OFFICE}/package/2006/relationships"><Relationship Id="rId1"
 Type="${OFFICE}/officeDocument/2006/relationships/officeDocument" Target="word/document.xml"/></Relationships>`,
    'word/document.xml': `<w:document xmlns:w="${OFFICE}/wordprocessingml/2006/main">
<w:body><w:p><w:r><w:t>${escapeXml(text)}</w:t></w:r></w:p></w:body></w:document>`,
  });
}

const u16 = (...values: number[]): Buffer => Buffer.from(values.flatMap((value) => [value & 255, (value >> 8) & 255]));
const u32 = (...values: number[]): Buffer => u16(...values.flatMap((value) => [value, value >>> 16]));

/** APPNOTE.TXT 4.3.7, 4.3.12 and 4.3.16. */
export function zip(files: Record<string, string | Buffer>): Buffer {
  let body = Buffer.alloc(0);
  const directory = Object.entries(files).map(([path, content]) => {
    const [name, bytes, packed] = [Buffer.from(path), Buffer.from(content), deflateRawSync(content)];
    const sizes = u32(crc32(bytes), packed.length, bytes.length);
    const fields = Buffer.concat([u16(20, 0x800, 8, 0, 0x21), sizes, u16(name.length, 0)]);
    const record = Buffer.concat([u32(0x02014b50), u16(20), fields, u16(0, 0, 0), u32(0, body.length), name]);
    body = Buffer.concat([body, u32(0x04034b50), fields, name, packed]);
    return record;
  });
  const records = Buffer.concat(directory);
  const counts = u16(0, 0, directory.length, directory.length);
  return Buffer.concat([body, records, u32(0x06054b50), counts, u32(records.length, body.length), u16(0)]);
}
