import { verifyAuditExport } from '@mailkeep/core';
import { describe, expect, it } from 'vitest';
import { open, sha256 } from './support/archive.js';
import { exported, hashOf, isWholeByTheDocs, note, SECRET } from './support/audit.js';

/** Six entries, and what the database's administrator can do to them. */
async function chain() {
  const { archive, store, place } = await open(SECRET);
  const details = { z: 1e21, 10: [0.1, null], 9: { é: '\u2028"\0😀\ud800' } };
  const entries = [];
  for (const id of 'abcdef') entries.push(await note(archive, id, { details }));
  const change = (work) => store.write('default', ({ audit }) => work(audit));
  const records = await change((audit) => audit.list({ limit: 9 }));
  return { archive, place, entries, records, change, checkpoint: await archive.audit.checkpoint() };
}

describe('verify', () => {
  it('names the first of an edited, a removed and two swapped entries', async () => {
    const { archive, records, change, checkpoint } = await chain();
    expect(await archive.audit.verify({ checkpoint })).toMatchObject({ ok: true, verified: 6, signedUpTo: 6 });
    for (const tamper of [
      (audit) => audit.put([{ ...records[2], actorIdentifier: 'someone else' }]),
      (audit) => audit.put([{ ...records[2], details: '{' }]),
      (audit) => audit.put([{ ...records[2], timestamp: 9e15 }]),
      (audit) => audit.put([{ ...records[2], redaction: {} }]),
      (audit) => audit.delete([3]),
      (audit) =>
        audit.put([
          { ...records[2], id: 5 },
          { ...records[4], id: 3 },
        ]),
    ]) {
      await change(tamper);
      expect(await archive.audit.verify()).toMatchObject({ ok: false, logId: 3, verified: 2 });
      expect((await archive.audit.list()).total).toBe((await archive.audit.statistics()).total);
      await change((audit) => audit.put(records));
    }
  });

  it('catches a cut end and a recomputed chain, given a checkpoint', async () => {
    const { archive, entries, records, change, checkpoint } = await chain();
    await change((audit) => audit.delete([5, 6]));
    expect(await archive.audit.verify()).toMatchObject({ ok: true });
    expect(await archive.audit.verify({ checkpoint })).toMatchObject({ ok: false, logId: 5 });

    let previousHash = '0'.repeat(64);
    const forged = records.map((record, i) => {
      const own = { targetId: 'forged', previousHash };
      previousHash = hashOf({ ...entries[i], ...own });
      return { ...record, ...own, currentHash: previousHash };
    });
    await change((audit) => audit.put(forged));
    expect(await archive.audit.verify()).toMatchObject({ ok: true, verified: 6 });
    expect(await archive.audit.verify({ checkpoint })).toMatchObject({ ok: false, logId: 1 });
    const matching = { ...checkpoint, hash: previousHash };
    expect((await archive.audit.verify({ checkpoint: matching })).message).toMatch('not signed');
  });

  it('tells an erasure from the same blanks without a record', async () => {
    const { archive, records, change } = await chain();
    await note(archive, 'g', { actor: 'pat' });
    await note(archive, 'h', { actor: 'sam' });
    await archive.audit.erase({ actor: 'pat' });
    await archive.audit.erase({ actor: 'sam' });
    expect(await archive.audit.verify()).toMatchObject({ ok: true, redacted: 2 });
    const [blank] = await change((audit) => audit.get([8]));
    for (const by of [9, 99]) {
      await change((audit) => audit.put([{ ...blank, redaction: { actor: { ...blank.redaction.actor, by } } }]));
      expect(await archive.audit.verify()).toMatchObject({
        logId: 8,
        message: expect.stringMatching('without a record'),
      });
    }
    await change((audit) => audit.put([{ ...blank, actorIdentifier: 'framed' }]));
    expect(await archive.audit.verify()).toMatchObject({ logId: 8 });
    await change((audit) => audit.put([{ ...records[1], isArchived: true, redaction: { archived: { by: 9 } } }]));
    expect(await archive.audit.verify()).toMatchObject({ logId: 2 });
  });
});

it('takes no unsigned record of a redaction once there is a checkpoint, and makes none', async () => {
  const { archive, place, entries, records, change, checkpoint } = await chain();
  const digest = sha256(entries[0].actorSalt + JSON.stringify([entries[0].actorIdentifier, null]));
  const blank = { actorIdentifier: '', actorSalt: '', redaction: { actor: { by: 7, digest } } };
  const own = { id: 7, targetType: 'AuditLog', previousHash: checkpoint.hash };
  const details = { action: 'RedactAudit', actor: [[1, 1]] };
  const currentHash = hashOf({ ...entries[5], ...own, details });
  await change((audit) =>
    audit.put([
      { ...records[0], ...blank },
      { ...records[5], ...own, details: JSON.stringify(details), currentHash },
    ]),
  );
  expect(await archive.audit.verify()).toMatchObject({ ok: true, signedUpTo: 0 });
  expect(await archive.audit.verify({ checkpoint })).toMatchObject({ ok: false, logId: 1 });
  await expect((await open({}, { place })).archive.audit.erase({ actor: 'pat' })).rejects.toThrow('need a secret');
});

describe('an export', () => {
  it('from a sink may repeat an entry, but not with other content', async () => {
    const { entries, checkpoint } = await chain();
    const check = (again) =>
      verifyAuditExport([...entries, again], { publicKey: checkpoint.publicKey, isFromSink: true });
    expect(await check(entries[2])).toMatchObject({ ok: true });
    expect(await check({ ...entries[2], actorIdentifier: 'innocent' })).toMatchObject({ ok: false, logId: 3 });
  });

  it('verifies with only the public key, also from the documented form alone', async () => {
    const { archive, checkpoint } = await chain();
    const { publicKey } = checkpoint;
    await note(archive, 'g', { actor: 'pat' });
    await archive.audit.erase({ actor: 'pat' });
    const entries = await exported(archive);
    await archive.close();
    expect(await verifyAuditExport(entries, { publicKey, checkpoint })).toMatchObject({ ok: true, signedUpTo: 9 });
    expect(isWholeByTheDocs(entries, publicKey)).toBe(true);

    const edited = entries.with(2, { ...entries[2], details: {} });
    expect(isWholeByTheDocs(edited, publicKey)).toBe(false);
    for (const bad of [
      edited,
      entries.toSpliced(2, 1),
      entries.slice(0, 2),
      entries.with(2, 'junk'),
      entries.with(2, { ...entries[2], approvedBy: 'ceo' }),
    ])
      expect(await verifyAuditExport(bad, { publicKey })).toMatchObject({ ok: false, logId: 3 });
    const other = (await (await open(SECRET)).archive.audit.checkpoint()).publicKey;
    expect(await verifyAuditExport(entries, { publicKey: other })).toMatchObject({ ok: false });
  });

  it('is unsigned without a secret, and says so', async () => {
    const { archive } = await open();
    await expect(archive.audit.checkpoint()).rejects.toThrow(/secret/);
    const { message } = await verifyAuditExport(await exported(archive), { publicKey: '11'.repeat(32) });
    expect(message).toMatch('no secret');
  });
});

it('has no gap after 50 writers at once, in five archives on one store', async () => {
  const { archive, place } = await open();
  const all = [archive];
  while (all.length < 5) all.push((await open({}, { place })).archive);
  const write = async (_, writer) => {
    for (let i = 0; i < 10; i++) await note(all[writer % 5], `${writer} ${i}`);
  };
  await Promise.all(Array.from({ length: 50 }, write));
  expect(await archive.audit.verify()).toMatchObject({ ok: true, verified: 500 });
});
