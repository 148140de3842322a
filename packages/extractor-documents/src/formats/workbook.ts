import type { Collector } from '../collector.js';
import { damaged, type Reading, Refusal } from '../reading.js';
import { parseXml } from './xml.js';
import type { Zip } from './zip.js';

/** Reads the names and the cells of an XLSX file's sheets, a row on each line. */
export async function readWorkbook(zip: Zip, reading: Reading): Promise<void> {
  const { text } = reading;
  const strings: string[] = [];
  const readEach = async (pattern: RegExp, read: (chunks: AsyncIterable<Buffer>) => Promise<void>): Promise<void> => {
    for (const entry of zip.matching(pattern)) await reading.part(() => read(zip.stream(entry)));
  };
  const stringAt = (index: string): string => {
    const string = strings[Number(index)];
    if (string === undefined) reading.leaveOut(damaged());
    return string ?? '';
  };

  await readEach(/^xl\/workbook\d*\.xml$/i, (chunks) =>
    parseXml(chunks, { open: (name, attributes) => name === 'sheet' && text.addBlock(attributes.name ?? '') }),
  );
  await readEach(/^xl\/sharedStrings\d*\.xml$/i, (chunks) => readStrings(chunks, strings, text.room));
  await readEach(/^xl\/worksheets\/[^/]+\.xml$/i, (chunks) => readSheet(chunks, stringAt, text));
}

/** Calls `take` with the text of each `element`, which is a shared string or a cell. */
function readValues(
  chunks: AsyncIterable<Buffer>,
  element: string,
  take: (value: string, type: string | undefined) => void,
  endRow?: () => void,
): Promise<void> {
  let value = '';
  let type: string | undefined;
  let isText = false;
  let isPronunciation = false;
  return parseXml(chunks, {
    open(name, attributes) {
      if (name === element) [value, type] = ['', attributes.t];
      isPronunciation ||= name === 'rPh';
      isText = (name === 't' || name === 'v') && !isPronunciation;
    },
    text(piece) {
      if (isText) value += piece;
    },
    close(name) {
      isText = false;
      if (name === 'rPh') isPronunciation = false;
      else if (name === 'row') endRow?.();
      // ECMA-376 Part 1, 22.9.2.19: how a character that XML cannot hold is written.
      else if (name === element) take(value.replace(/_x([\da-f]{4})_/gi, unescapeUnit), type);
    },
  });
}

const unescapeUnit = (_: string, hex: string): string => String.fromCharCode(Number.parseInt(hex, 16));

function readStrings(chunks: AsyncIterable<Buffer>, strings: string[], maxLength: number): Promise<void> {
  let length = 0;
  return readValues(chunks, 'si', (value) => {
    // They come in the order of first use, so the later ones would not fit anyway.
    if (length > maxLength) throw new Refusal('too_large', 'The workbook has more text than the limit.');
    length += value.length + 1;
    strings.push(value);
  });
}

function readSheet(chunks: AsyncIterable<Buffer>, stringAt: (index: string) => string, text: Collector): Promise<void> {
  const addCell = (value: string, type = 'n'): void => {
    if (value === '') return;
    text.separate('\t');
    if (type === 's') text.add(stringAt(value));
    else if (type === 'b') text.add(value === '1' ? 'TRUE' : 'FALSE');
    else text.add(type === 'n' ? asShown(value) : value);
  };
  return readValues(chunks, 'c', addCell, () => text.separate('\n'));
}

/** Excel stores 17 digits and shows 15, so 19.99 is stored as 19.989999999999998. */
function asShown(value: string): string {
  const number = Number(value);
  return value.includes('.') && Number.isFinite(number) ? String(Number(number.toPrecision(15))) : value;
}
