import { MailkeepError } from '@mailkeep/core';
import { listFolders } from './folders.js';
import type { Session } from './session.js';

/** A connection idles on one folder: the inbox, or Gmail's All Mail. The schedule covers the others. */
export async function watchAccount(session: Session, onChange: () => void): Promise<void> {
  await session.open((await listFolders(session)).find(({ isAllMail }) => isAllMail)?.path ?? 'INBOX');
  const client = await session.client();
  if (!client.capabilities.has('IDLE') && !client.capabilities.has('IMAP4rev2')) return;
  client.on('exists', onChange);
  // Mail may have come while nobody was watching.
  onChange();
  const closed = new Promise<void>((resolve) => client.once('close', resolve));
  // imapflow begins IDLE anew by itself.
  await Promise.race([closed, client.idle().then((result) => (result === false ? undefined : closed))]);
  throw new MailkeepError('SOURCE_FAILED', 'The server has ended the connection that waits for new mail.');
}
