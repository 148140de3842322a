import { fstatSync } from 'node:fs';
import type { ReadFile } from '@hiraokahypertools/pst-extractor';
import type { SkipItem } from '@mailkeep/core';
import { stringCharsets } from '../mapi/code-pages.js';
import { messageOf, type OpenRequest } from '../protocol.js';
import { Budget, type Store } from '../reader/store.js';
import { readBlock, readExactly } from './blocks.js';
import { HEADER_BYTES, parseHeader, VERSION_OFFSET } from './header.js';
import { loadLibrary } from './library.js';
import { Nodes } from './nodes.js';
import { Survey } from './survey.js';

export async function openPst(fd: number, { maxMessageBytes, defaultCodePage }: OpenRequest): Promise<Store> {
  const { size } = fstatSync(fd);
  const header = parseHeader(readExactly(fd, Math.min(size, HEADER_BYTES), 0));
  const truncation = size < header.declaredSize ? `truncated: it has ${size} of ${header.declaredSize} bytes` : '';
  const budget = new Budget(maxMessageBytes);

  // The library reads the header and the whole index as it opens, and only blocks afterwards.
  let isOpen = false;
  const readFile: ReadFile = async (buffer, offset, length, position) => {
    budget.spend(length);
    const bytes = isOpen ? readBlock(fd, length, position, header) : readExactly(fd, length, position);
    if (!isOpen && position === 0) bytes[VERSION_OFFSET] = header.version;
    return bytes.copy(new Uint8Array(buffer), offset);
  };
  const library = await loadLibrary();
  const store = await library.openLowPst({ readFile, close: async () => {} }).catch((error: unknown) => {
    const damage = `damaged: its index cannot be read (${messageOf(error)}). Repair a copy with Outlook's SCANPST`;
    throw new Error(`the Outlook data file is ${truncation || damage}`);
  });
  isOpen = true;

  const nodes = new Nodes(library);
  const survey = new Survey(store, nodes, stringCharsets({}, defaultCodePage));
  await survey.run(header.lastMessageIndex);
  const ids = Uint32Array.from(survey.folders.keys()).sort();
  const problems: SkipItem[] = [...survey.problems];
  if (truncation) problems.unshift({ kind: 'failed', key: 'end', reason: `The Outlook data file is ${truncation}` });
  if (ids.length + problems.length === 0) {
    problems.push({ kind: 'excluded', key: '', reason: 'Not mail: an Outlook data file without items' });
  }
  return {
    ids,
    problems,
    folderOf: (id) => survey.folders.get(id),
    load(id) {
      budget.renew();
      return nodes.item(store.getOneNodeByOrError(id).getSubNode());
    },
  };
}
