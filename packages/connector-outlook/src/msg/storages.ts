import { burn, type Entry } from '@kenjiuno/msgreader/lib/Burner.js';
import { type CFileSet, type CFolder, TypeEnum } from '@kenjiuno/msgreader/lib/Reader.js';
import { type Attachment, checkDepth, type Item } from '../mapi/item.js';
import { Properties } from '../mapi/properties.js';
import { Attach, Tag, Type } from '../mapi/tags.js';
import type { Budget } from '../reader/store.js';

export const PROPERTY_STREAM = '__properties_version1.0';
export const VALUE_STREAM = /^__substg1\.0_([0-9a-f]{4})([0-9a-f]{4})$/i;
const OBJECT_STORAGE = '__substg1.0_3701000D';
/** MS-OXMSG 2.4.1: what comes before the entries of a property stream. */
const HEADER_BYTES = { top: 32, embedded: 24, other: 8 };
/** By type. Other values have a stream of their own. */
const FIXED_BYTES: Record<number, number> = { 2: 2, 3: 4, 4: 4, 5: 8, 6: 8, 7: 8, 10: 4, 11: 1, 20: 8, 64: 8 };

/** Reads a message from the storages of a compound file (MS-OXMSG 2.2). */
export function readItem(storage: CFolder, budget: Budget, depth = 0): Item {
  checkDepth(depth);
  const named = (prefix: string): CFolder[] =>
    storage
      .subFolders()
      .filter(({ name }) => name.startsWith(prefix))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  return {
    properties: readProperties(storage, depth === 0 ? HEADER_BYTES.top : HEADER_BYTES.embedded, budget),
    recipients: named('__recip_version1.0_').map((each) => readProperties(each, HEADER_BYTES.other, budget)),
    attachments: named('__attach_version1.0_').map((each) => readAttachment(each, budget, depth)),
  };
}

function readAttachment(storage: CFolder, budget: Budget, depth: number): Attachment {
  const properties = readProperties(storage, HEADER_BYTES.other, budget);
  const object = storage.subFolders().find(({ name }) => name.toLowerCase() === OBJECT_STORAGE.toLowerCase());
  if (!object) return { properties };
  if (properties.integer(Tag.attachMethod) !== Attach.ole) {
    return { properties, embedded: readItem(object, budget, depth + 1) };
  }
  return { properties: properties.set(Tag.attachData, { type: Type.binary, bytes: compoundFileOf(object, budget) }) };
}

function readProperties(storage: CFolder, headerBytes: number, budget: Budget): Properties {
  const properties = new Properties();
  for (const stream of storage.fileNameSets()) {
    const [, id, type] = VALUE_STREAM.exec(stream.name) ?? [];
    if (id && type) {
      properties.set(Number.parseInt(id, 16), { type: Number.parseInt(type, 16), bytes: bytesOf(stream, budget) });
    } else if (stream.name === PROPERTY_STREAM) {
      addFixed(properties, bytesOf(stream, budget).subarray(headerBytes));
    }
  }
  return properties;
}

function addFixed(properties: Properties, entries: Buffer): void {
  for (let at = 0; at + 16 <= entries.length; at += 16) {
    const type = entries.readUInt16LE(at);
    const length = FIXED_BYTES[type];
    if (length)
      properties.set(entries.readUInt16LE(at + 2), { type, bytes: entries.subarray(at + 8, at + 8 + length) });
  }
}

function bytesOf(stream: CFileSet, budget: Budget): Buffer {
  budget.spend(stream.length >>> 0);
  try {
    const { buffer, byteOffset, length } = stream.provider();
    return Buffer.from(buffer, byteOffset, length);
  } catch (cause) {
    throw new Error('the MSG file is truncated or damaged', { cause });
  }
}

/** An OLE object as a file of its own, which is how a PST holds it. */
function compoundFileOf(root: CFolder, budget: Budget): Buffer {
  const entries: Entry[] = [];
  const add = (storage: CFolder, name: string, type: TypeEnum): number => {
    const children: number[] = [];
    const index = entries.push({ name, type, length: 0, children }) - 1;
    for (const stream of storage.fileNameSets()) {
      const bytes = bytesOf(stream, budget);
      const entry = { name: stream.name, type: TypeEnum.DOCUMENT, length: bytes.length, binaryProvider: () => bytes };
      children.push(entries.push(entry) - 1);
    }
    for (const child of storage.subFolders()) children.push(add(child, child.name, TypeEnum.DIRECTORY));
    return index;
  };
  add(root, 'Root Entry', TypeEnum.ROOT);
  return Buffer.from(burn(entries));
}
