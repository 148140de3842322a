import { damaged, encrypted, type Reading } from '../reading.js';
import { parseXml, readXml, type Vocabulary } from './xml.js';
import type { Zip } from './zip.js';

const VOCABULARY: Vocabulary = {
  text: new Set(['p', 'h']),
  skipped: new Set(['binary-data', 'note-citation', 'date-string', 'change-info']),
  asides: new Set(['note', 'annotation', 'frame', 'custom-shape', 'ruby-text']),
  separators: new Map([
    ...['p', 'h', 'line-break', 'desc', 'creator'].map((name) => [name, '\n'] as const),
    ['tab', '\t'],
    ['s', ' '],
    ['table', '\n'],
  ]),
  textOf: (name, attributes) => (name === 'table' ? attributes['table:name'] : undefined),
};

export async function isOpenDocument(zip: Zip): Promise<boolean> {
  const [entry] = zip.matching(/^mimetype$/);
  const type = entry && (await zip.read(entry).catch(() => undefined));
  return /^application\/vnd\.(oasis\.opendocument|sun\.xml)\./.test(type?.toString('latin1', 0, 64) ?? '');
}

/** Texts, spreadsheets, presentations and drawings, with the objects embedded in them. */
export async function readOpenDocument(zip: Zip, reading: Reading): Promise<void> {
  let isEncrypted = false;
  for (const manifest of zip.matching(/^META-INF\/manifest\.xml$/)) {
    const open = (name: string): void => {
      isEncrypted ||= name === 'encryption-data';
    };
    await reading.part(() => parseXml(zip.stream(manifest), { open }));
  }
  if (isEncrypted) throw encrypted();
  const content = zip.matching(/^content\.xml$/);
  if (content.length === 0) throw damaged();
  // Headers and footers are kept with the styles.
  for (const entry of [...content, ...zip.matching(/^styles\.xml$|\/content\.xml$/)])
    await reading.part(() => readXml(zip.stream(entry), VOCABULARY, reading.text));
}
