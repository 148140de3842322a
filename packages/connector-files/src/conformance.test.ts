import { appendFile, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { connectorSuite } from '@mailkeep/testkit';
import { files } from './index.js';
import { FROM, folderOf, quoteMboxrd, type Tree, writeTree, zipOf } from './testing/fixtures.js';

type SetUpSource = Parameters<typeof connectorSuite>[1];
type Messages = Parameters<SetUpSource>[0];

/** `write` gets the new messages, and all of them. */
function sourceAt(name: string, write: (path: string, added: Messages, all: Messages) => Promise<void>): SetUpSource {
  return async (messages) => {
    const root = await folderOf({ 'notes.txt': 'Not mail.' });
    const all: Messages[number][] = [];
    const add = async (added: Messages): Promise<void> => {
      all.push(...added);
      await write(join(root, name), added, all);
    };
    await add(messages);
    return {
      connector: files(),
      settings: { localFilePath: join(root, name) },
      badSettings: [{ localFilePath: join(root, 'missing') }, { localFilePath: join(root, 'notes.txt') }],
      add,
      snapshot: () => readdir(root, { recursive: true }),
    };
  };
}

function maildirOf(messages: Messages): Tree {
  const entries = messages.flatMap(({ raw, folder }, index) => {
    const maildir = folder === 'INBOX' ? '' : `.${folder.replaceAll('/', '.')}/`;
    return [
      [`${maildir}cur/`, ''],
      [`${maildir}new/${1700000000 + index}.M1.host`, raw],
    ];
  });
  return Object.fromEntries(entries);
}

connectorSuite(
  'a Maildir',
  sourceAt('mail', (path, _, all) => writeTree(path, maildirOf(all))),
);

connectorSuite(
  'a zip',
  sourceAt('mail.zip', async (path, _, all) => writeFile(path, await zipOf(maildirOf(all)))),
);

connectorSuite(
  'an mbox',
  sourceAt('mail.mbox', (path, added) => {
    const texts = added.map(({ raw }) => `${FROM}${quoteMboxrd(Buffer.from(raw).toString('latin1'))}\n`);
    return appendFile(path, texts.join(''), 'latin1');
  }),
  { folders: false },
);
