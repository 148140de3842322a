import { fstatSync, readSync } from 'node:fs';
import { type CFolder, Reader } from '@kenjiuno/msgreader/lib/Reader.js';
import { type OpenRequest, WHOLE_FILE } from '../protocol.js';
import { Budget, type Store } from '../reader/store.js';
import { PROPERTY_STREAM, readItem, VALUE_STREAM } from './storages.js';

/** An MSG is one message, so it is loaded whole, within the limit for one. */
export function openMsg(fd: number, { maxMessageBytes }: OpenRequest): Store {
  const budget = new Budget(maxMessageBytes);
  budget.renew();
  const { size } = fstatSync(fd);
  budget.spend(size);
  // Not a Buffer: a small one shares its memory, and the library reads beyond a view.
  const bytes = new ArrayBuffer(size);
  if (readSync(fd, new Uint8Array(bytes), 0, size, 0) < size) throw new Error('it changed while it was read');
  const root = rootOf(bytes);
  const isMessage = root.fileNames().some((name) => name === PROPERTY_STREAM || VALUE_STREAM.test(name));
  const reason = 'Not mail: an OLE file that is no Outlook message, such as a Word or Excel document';
  return {
    ids: Uint32Array.from(isMessage ? [WHOLE_FILE] : []),
    problems: isMessage ? [] : [{ kind: 'excluded', key: '', reason }],
    folderOf: () => undefined,
    async load() {
      budget.renew();
      return readItem(root, budget);
    },
  };
}

function rootOf(bytes: ArrayBuffer): CFolder {
  try {
    const reader = new Reader(bytes);
    reader.parse();
    return reader.rootFolder();
  } catch (cause) {
    throw new Error('the MSG or Office file is truncated or damaged', { cause });
  }
}
