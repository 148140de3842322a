import { expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../archive/limits.js';
import { prepareParcel } from '../ingest/prepare.js';
import { prepareItems } from './prepare-items.js';

it('fails a large message that was lost with its thread, and archives it unparsed on the next try', async () => {
  const run = async (_name, request) => {
    const moved = structuredClone(request, { transfer: [request.bytes.buffer] });
    if (request.failure === undefined) throw new Error('out of memory');
    return prepareParcel(moved);
  };
  const scope = { workers: { run }, limits: DEFAULT_LIMITS, now: Date.now };
  const prepare = async (...failed) => {
    const raw = Buffer.concat([Buffer.from('Subject: large\n\n')], 33 * 2 ** 20);
    const items = [{ kind: 'message', key: 'a', raw, transferable: true }];
    return (await prepareItems(scope, items, { mailbox: 'm', youngest: Infinity, failedBefore: new Set(failed) }))[0];
  };
  expect(await prepare()).toEqual({ kind: 'failed', key: 'a', reason: 'Parsing it failed: out of memory' });
  const { fields, sizeBytes } = (await prepare('a')).sighting;
  expect([fields.subject, fields.parseError, sizeBytes]).toEqual([
    'large',
    'Parsing it failed: out of memory',
    33 * 2 ** 20,
  ]);
});

it('copies a large message whose memory cannot be handed over', async () => {
  const run = async (_name, request) => prepareParcel(structuredClone(request, { transfer: [request.bytes.buffer] }));
  const raw = Buffer.from(new SharedArrayBuffer(33 * 2 ** 20));
  raw.write('Subject: shared\nContent-Type: image/png\n\n');
  const [{ sighting }] = await prepareItems(
    { workers: { run }, limits: DEFAULT_LIMITS, now: Date.now },
    [{ kind: 'message', key: 'a', raw, transferable: true }],
    { mailbox: 'm', youngest: Infinity, failedBefore: new Set() },
  );
  expect(sighting.fields).toMatchObject({ subject: 'shared', parseError: null });
});
