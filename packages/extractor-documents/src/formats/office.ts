import { damaged, type ReadInner, type Reading, Refusal } from '../reading.js';
import { readWorkbook } from './workbook.js';
import { readXml, type Vocabulary } from './xml.js';
import type { Zip } from './zip.js';

const MAIN_PART = /^(word\/document|xl\/workbook|ppt\/presentation)\d*\.xml$/i;
/** In the order of reading. Slide layouts and masters are left out, since their text is "Click to edit". */
const PARTS = [
  /^word\/document\d*\.xml$/i,
  /^word\/(header|footer|footnotes|endnotes|comments)\d*\.xml$/i,
  /^ppt\/slides\/[^/]+\.xml$/i,
  /^ppt\/(notesSlides|comments)\/[^/]+\.xml$/i,
  /^xl\/(comments\d*|(comments|drawings)\/[^/]+)\.xml$/i,
  /^(word|xl|ppt)\/(charts\/chart|diagrams\/data)\d*\.xml$/i,
];
/** Embedded documents, and the chunks of other formats that report generators put in place of a body. */
const INNER_FILES = /^(word|xl|ppt)\/(embeddings\/[^/]+\.(docx|xlsx|pptx)|[^/]+\.(docx|rtf|x?html?|mht|txt|dat))$/i;

const VOCABULARY: Vocabulary = {
  text: new Set(['t', 'delText', 'text', 'v']),
  // A fallback repeats a text box for old readers, and `rPh` is the pronunciation of the text beside it.
  skipped: new Set(['Fallback', 'rPh']),
  asides: new Set(['txbxContent', 'del', 'moveFrom', 'rt']),
  separators: new Map([
    ...['p', 'br', 'cr', 'text'].map((name) => [name, '\n'] as const),
    ...['tab', 'ptab', 'v'].map((name) => [name, '\t'] as const),
  ]),
  textOf: (name) => (name === 'noBreakHyphen' ? '-' : undefined),
};

export function isOfficeOpenXml(zip: Zip): boolean {
  return zip.matching(/^\[Content_Types\]\.xml$/i).length > 0 && zip.matching(/^(word|xl|ppt|_rels)\//i).length > 0;
}

/** DOCX, XLSX and PPTX, with their templates and the kinds that have macros. */
export async function readOfficeOpenXml(zip: Zip, reading: Reading, readInner: ReadInner): Promise<void> {
  if (zip.matching(MAIN_PART).length === 0) {
    if (zip.matching(/^(word|ppt)\//i).length > 0) throw damaged();
    throw new Refusal('unsupported', 'The file is an Office package other than DOCX, XLSX or PPTX.');
  }
  await readWorkbook(zip, reading);
  for (const entry of PARTS.flatMap((pattern) => zip.matching(pattern)))
    await reading.part(() => readXml(zip.stream(entry), VOCABULARY, reading.text));
  for (const entry of zip.matching(INNER_FILES)) {
    await reading.part(async () => {
      const bytes = await zip.read(entry);
      if (bytes) await readInner(bytes);
    });
  }
}
