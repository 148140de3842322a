import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, expect, it, type TestContext } from 'vitest';
import { outlook } from '../outlook.js';
import { archiveWith, corpusOrSkip, fileOf, run } from '../testing/run.js';

const format = outlook();
afterAll(() => format.close?.());

/** 8 messages in Inbox, 6 in Sent Items, and 3 other items. */
const sample = (context: TestContext): Promise<Buffer> =>
  readFile(join(corpusOrSkip(context), 'pst/aspose/Outlook_1.pst'));
const SENT_ITEM = 2097316;
const [NODE_TREE, BLOCK_TREE] = [0xe0, 0xf0];

/** Where the leaf entry with this id lies in one of the two B-trees of a Unicode PST (MS-PST 2.2.2.7). */
function entryOf(pst: Buffer, pointerAt: number, id: number): number {
  const page = pst.readUInt32LE(pointerAt);
  const entries = Array.from({ length: pst.readUInt8(page + 488) }, (_, i) => page + i * pst.readUInt8(page + 490));
  const at = entries.findLast((entry) => pst.readUInt32LE(entry) <= id) as number;
  return pst.readUInt8(page + 491) === 0 ? at : entryOf(pst, at + 16, id);
}

function damage(pst: Buffer, nodeId: number): Buffer {
  const blockId = pst.readUInt32LE(entryOf(pst, NODE_TREE, nodeId) + 8);
  const at = pst.readUInt32LE(entryOf(pst, BLOCK_TREE, blockId) + 8) + 10;
  pst.writeUInt8(pst.readUInt8(at) ^ 1, at);
  return pst;
}

/** Gives the node a type that nothing looks for. */
function remove(pst: Buffer, nodeId: number): Buffer {
  pst.writeUInt32LE(nodeId | 0x1f, entryOf(pst, NODE_TREE, nodeId));
  return pst;
}

const parentAt = (pst: Buffer): number => entryOf(pst, NODE_TREE, SENT_ITEM) + 24;

it('fails a damaged item alone, and clears the failure when the file is mended', async (context) => {
  const path = await fileOf(damage(await sample(context), SENT_ITEM));
  const { messages, failed } = await run(format, path);
  expect([messages.length, failed]).toEqual([13, [expect.stringMatching(/is damaged.* folder Sent Items/)]]);
  await writeFile(path, await sample(context));
  const key = `${path}!/${SENT_ITEM}`;
  const mended = await run(format, path, { retry: [key] });
  expect(mended.messages).toHaveLength(14);
  expect(mended.items).toContainEqual({ kind: 'resolved', key });
});

it('reads the items of a damaged folder, and reports it', async (context) => {
  const pst = await sample(context);
  const { messages, failed } = await run(format, await fileOf(damage(pst, pst.readUInt32LE(parentAt(pst)))));
  expect([messages.length, failed]).toEqual([14, [expect.stringMatching(/folder .* is damaged.*6 items were found/)]]);
});

it('reports a folder that counts more items than are there', async (context) => {
  const { messages, failed } = await run(format, await fileOf(remove(await sample(context), SENT_ITEM)));
  expect([messages.length, failed]).toEqual([13, ['The folder "Sent Items" counts 6 items, but only 5 were found']]);
});

it('finds an item that belongs to no folder', async (context) => {
  const pst = await sample(context);
  pst.writeUInt32LE(0, parentAt(pst));
  const { messages } = await run(format, await fileOf(pst));
  expect(messages).toHaveLength(14);
  expect(messages.filter(({ folders }) => folders?.[0] === 'Orphaned items')).toHaveLength(1);
});

it('needs no name map', async (context) => {
  const { messages, failed } = await run(format, await fileOf(remove(await sample(context), 97)));
  expect([messages.length, failed]).toEqual([14, []]);
});

it('says that a file is truncated or its index damaged, and reads what it can', async (context) => {
  const pst = await sample(context);
  const short = await run(format, await fileOf(pst.subarray(0, 4096)));
  expect(short.failed).toEqual([expect.stringMatching(/truncated: it has 4096 of 1287168 bytes/)]);
  const nearly = await run(format, await fileOf(pst.subarray(0, -512)));
  expect([nearly.messages.length, nearly.failed]).toEqual([14, [expect.stringMatching(/truncated/)]]);
  const root = pst.readUInt32LE(NODE_TREE);
  const broken = await run(format, await fileOf(pst.fill(0, root, root + 512)));
  expect(broken.failed).toEqual([expect.stringMatching(/damaged: its index/)]);
});

it('resumes inside the file, with progress', async (context) => {
  const path = await fileOf(await sample(context));
  const { items, messages } = await run(format, path);
  const checkpoints = items.filter((item) => item.kind === 'checkpoint');
  expect(checkpoints[8]?.progress).toBeCloseTo(9 / 17);
  expect((await run(format, path, { cursor: checkpoints[8]?.cursor })).messages).toEqual(messages.slice(8));
});

it('does not take another file at the same path for a repeat, though its node ids are the same', async (context) => {
  const { sync } = await archiveWith(format);
  const path = await fileOf(await readFile(join(corpusOrSkip(context), 'pst/tika/testPST.pst')));
  expect(await sync(path)).toMatchObject({ stored: 7 });
  await writeFile(path, await readFile(join(corpusOrSkip(context), 'pst/tika/testPST_variousBodyTypes.pst')));
  expect(await sync(path)).toMatchObject({ stored: 4, duplicates: 0 });
});
