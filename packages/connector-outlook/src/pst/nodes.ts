import type { PLSubNode, PUPropertyContext, RawProperty } from '@hiraokahypertools/pst-extractor';
import { type Attachment, checkDepth, type Item } from '../mapi/item.js';
import { Properties } from '../mapi/properties.js';
import { Attach, Tag, Type } from '../mapi/tags.js';
import type { Library } from './library.js';

const ATTACHMENT_TABLE = 0x671;
const RECIPIENT_TABLE = 0x692;
/** Types whose value stands in the record itself (MS-PST 2.3.3.3 and 2.3.4.4.1). Others name a place in the heap. */
const INLINE_IN_LIST = [0x02, 0x03, 0x04, 0x0a, 0x0b];
const INLINE_IN_ROW = [...INLINE_IN_LIST, 0x05, 0x06, 0x07, 0x14, 0x40];

/** Reads the property lists, tables and items that the nodes of a PST hold. */
export class Nodes {
  readonly #open: Library['createPUSubNodeFrom'];

  constructor(library: Library) {
    this.#open = library.createPUSubNodeFrom;
  }

  async properties(node: PLSubNode): Promise<Properties> {
    const { properties, resolveHeap } = await this.#open(node).extractAsPropertyContext();
    return resolve(properties, resolveHeap, INLINE_IN_LIST);
  }

  async rowCount(node: PLSubNode | undefined): Promise<number> {
    return node ? (await this.#open(node).extractAsTableContext()).numRows : 0;
  }

  /** A table that is missing has no rows. */
  async rows(node: PLSubNode | undefined): Promise<Properties[]> {
    if (!node) return [];
    const table = await this.#open(node).extractAsTableContext();
    const rows: Properties[] = [];
    for (let index = 0; index < table.numRows; index++) {
      rows.push(await resolve(await table.getRow(index), table.resolveHeap, INLINE_IN_ROW));
    }
    return rows;
  }

  async item(node: PLSubNode, depth = 0): Promise<Item> {
    checkDepth(depth);
    const properties = await this.properties(node);
    const recipients = await this.rows(await node.getChildBy(RECIPIENT_TABLE));
    const attachments: Attachment[] = [];
    for (const row of await this.rows(await node.getChildBy(ATTACHMENT_TABLE))) {
      attachments.push(await this.#attachment(await childOf(node, row.integer(Tag.rowId)), depth));
    }
    return { properties, recipients, attachments };
  }

  async #attachment(node: PLSubNode, depth: number): Promise<Attachment> {
    const properties = await this.properties(node);
    if (properties.get(Tag.attachData)?.type !== Type.object) return { properties };
    const object = await childOf(node, properties.integer(Tag.attachData));
    if (properties.integer(Tag.attachMethod) === Attach.message) {
      return { properties, embedded: await this.item(object, depth + 1) };
    }
    const bytes = Buffer.concat((await object.getData()).map((block) => Buffer.from(block)));
    return { properties: properties.set(Tag.attachData, { type: Type.binary, bytes }) };
  }
}

async function childOf(node: PLSubNode, id: number | undefined): Promise<PLSubNode> {
  const child = id === undefined ? undefined : await node.getChildBy(id);
  if (!child) throw new Error('one of its attachments is missing from the file');
  return child;
}

async function resolve(
  raw: RawProperty[],
  resolveHeap: PUPropertyContext['resolveHeap'],
  inlineTypes: readonly number[],
): Promise<Properties> {
  const properties = new Properties();
  for (const { key, type, value } of raw) {
    // An empty cell, or a placeholder of no type.
    if (value.byteLength === 0 || type <= 1) continue;
    const data = inlineTypes.includes(type) ? value : await resolveHeap(new DataView(value).getUint32(0, true));
    if (data) properties.set(key, { type, bytes: Buffer.from(data) });
  }
  return properties;
}
