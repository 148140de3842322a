import type { Extraction } from '@mailkeep/core';
import { readRtf } from '@mailkeep/rtf';
import { Full } from './collector.js';
import { isHtml, readHtml } from './formats/html.js';
import { isMedia } from './formats/media.js';
import { isOfficeOpenXml, readOfficeOpenXml } from './formats/office.js';
import { isOle, refusalOfOle } from './formats/ole.js';
import { isOpenDocument, readOpenDocument } from './formats/open-document.js';
import { isPdf, readPdf } from './formats/pdf.js';
import { decodeText } from './formats/text.js';
import { isZip, Zip } from './formats/zip.js';
import { readEntries } from './formats/zip-entries.js';
import type { FileLimits } from './processes/protocol.js';
import { type ReadInner, Reading, Refusal } from './reading.js';

/** Never rejects: what cannot be read is a state. */
export async function extract(bytes: Buffer, limits: FileLimits): Promise<Extraction> {
  const reading = new Reading(bytes.length, limits);
  try {
    if (!(await readFile(bytes, reading, 0)))
      return { state: 'unsupported', reason: 'The file is not of a type that this extractor reads.' };
  } catch (error) {
    if (error instanceof Full) return { state: 'cut', text: reading.text.toString() };
    reading.leaveOut(error);
  }
  const { text, omission } = reading;
  if (omission && text.pieces === 0) return { state: omission.state, reason: omission.message };
  return { state: omission ? 'cut' : 'extracted', text: text.toString() };
}

/** Says whether the file is a document at all. `depth` counts the files around it. */
async function readFile(bytes: Buffer, reading: Reading, depth: number): Promise<boolean> {
  if (isMedia(bytes)) return false;
  if (isOle(bytes)) throw refusalOfOle(bytes);
  if (!isZip(bytes) && !isPdf(bytes)) return readTextual(bytes, reading);

  const checkDepth = (): void => {
    if (depth >= reading.limits.maxZipDepth) throw new Refusal('too_large', 'The file is nested too deeply.');
  };
  const readInner: ReadInner = (inner) => {
    checkDepth();
    return readFile(inner, reading, depth + 1);
  };
  const before = reading.text.pieces;
  const zip = isZip(bytes) ? await Zip.open(bytes, reading) : undefined;
  if (!zip) await readPdf(bytes, reading, readInner);
  else if (isOfficeOpenXml(zip)) await readOfficeOpenXml(zip, reading, readInner);
  else if (await isOpenDocument(zip)) await readOpenDocument(zip, reading);
  else {
    checkDepth();
    await readEntries(zip, reading, readInner);
  }
  if (reading.text.pieces === before) throw new Refusal('unsupported', 'The file holds no text. It may be a scan.');
  return true;
}

function readTextual(bytes: Buffer, { text }: Reading): boolean {
  if (/^(\xef\xbb\xbf)?\s*\{\\rtf/.test(bytes.toString('latin1', 0, 64))) {
    const rtf = readRtf(bytes.subarray(bytes.indexOf('{')), text.room);
    text.add(rtf.text);
    if (rtf.isCut) throw new Full();
    return true;
  }
  const content = decodeText(bytes);
  if (content === undefined) return false;
  if (isHtml(content)) readHtml(content, text);
  else text.add(content);
  return true;
}
