import { closeSync, constants, openSync, readSync } from 'node:fs';
import { openMsg } from '../msg/open-msg.js';
import { messageOf, type OpenRequest, type Reply, type Request, type Results } from '../protocol.js';
import { openPst } from '../pst/open-pst.js';
import { kindOf } from '../signatures.js';
import { convert } from './convert.js';
import type { Store } from './store.js';

let fd: number | undefined;
let current: { store: Store; request: OpenRequest } | undefined;

async function open(request: OpenRequest): Promise<Store> {
  // A pipe may have taken the file's place since it was recognised.
  fd = openSync(request.path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
  const head = Buffer.alloc(8);
  readSync(fd, head, 0, head.length, 0);
  const kind = kindOf(head);
  if (!kind) throw new Error('it is not an Outlook file');
  return kind === 'pst' ? openPst(fd, request) : openMsg(fd, request);
}

async function handle(request: Request): Promise<Results[keyof Results]> {
  if (request.type === 'read') {
    if (!current) throw new Error('no file is open');
    return convert(current.store, request.id, current.request);
  }
  if (fd !== undefined) closeSync(fd);
  fd = current = undefined;
  if (request.type === 'close') return null;
  current = { store: await open(request), request };
  return { problems: current.store.problems, ids: current.store.ids };
}

const send = (reply: Reply): unknown => process.send?.(reply);
process.on('message', (request: Request) => {
  handle(request).then(
    (result) => send({ result }),
    (error: unknown) => send({ error: messageOf(error) }),
  );
});
// Ctrl-C and a service manager signal the whole group, and that is no fault of the item in hand. The host ends this
// process, or its own end closes the channel.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
