import { fileURLToPath } from 'node:url';
import { getDocumentProxy } from 'unpdf';
import type { Collector } from '../collector.js';
import { damaged, encrypted, type ReadInner, type Reading } from '../reading.js';

type Pdf = Awaited<ReturnType<typeof getDocumentProxy>>;

interface Annotation {
  subtype?: string;
  contentsObj?: { str?: string };
  fieldType?: string;
  fieldValue?: string | string[] | null;
}

/** These scripts have no spaces, so a line may end inside a word. */
const BREAK_IN_WORD = /(?<=[\p{scx=Han}\p{scx=Hira}\p{scx=Kana}])\n(?=[\p{scx=Han}\p{scx=Hira}\p{scx=Kana}])/gu;

/** Readers accept bytes before the header, but a text that only mentions it is no PDF. */
export function isPdf(bytes: Buffer): boolean {
  const at = bytes.subarray(0, 1024).indexOf('%PDF-');
  return at === 0 || (at > 0 && bytes.includes('endobj'));
}

export async function readPdf(bytes: Buffer, reading: Reading, readInner: ReadInner): Promise<void> {
  // PDF.js recovers what it can of a truncated file without saying so.
  if (bytes.lastIndexOf('%%EOF') < bytes.lastIndexOf(' obj')) reading.leaveOut(damaged());
  const pdf = await open(bytes);
  try {
    for (let number = 1; number <= pdf.numPages; number++)
      await reading.part(() => readPage(pdf, number, reading.text));
    await reading.part(async () => {
      const files: Record<string, { content: Uint8Array }> = (await pdf.getAttachments()) ?? {};
      for (const { content } of Object.values(files)) await reading.part(() => readInner(Buffer.from(content)));
    });
  } finally {
    await pdf.destroy();
  }
}

async function open(bytes: Buffer): Promise<Pdf> {
  try {
    // A copy, since PDF.js takes the buffer over.
    return await getDocumentProxy(new Uint8Array(bytes), {
      cMapUrl: `${fileURLToPath(new URL('cmaps', import.meta.url))}/`,
      cMapPacked: true,
      // Text needs no glyphs, and the result must not depend on whether the host has pdfjs-dist.
      standardFontDataUrl: undefined,
      disableFontFace: true,
      isEvalSupported: false,
      verbosity: 0,
    });
  } catch (error) {
    throw error instanceof Error && error.name === 'PasswordException' ? encrypted() : error;
  }
}

async function readPage(pdf: Pdf, number: number, text: Collector): Promise<void> {
  const page = await pdf.getPage(number);
  const { items } = await page.getTextContent();
  const lines = items.map((item) => ('str' in item ? item.str + (item.hasEOL ? '\n' : '') : ''));
  text.addBlock(lines.join('').replace(BREAK_IN_WORD, ''));
  const annotations: Annotation[] = await page.getAnnotations();
  for (const { subtype, contentsObj, fieldType, fieldValue } of annotations) {
    if (fieldType === 'Tx' || fieldType === 'Ch') text.addBlock([fieldValue ?? ''].flat().join(' '));
    else if (subtype !== 'Popup' && subtype !== 'Link') text.addBlock(contentsObj?.str ?? '');
  }
  page.cleanup();
}
