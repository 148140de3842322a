import type { DeletionReason, DeletionRequest, RetentionHook } from '@mailkeep/core';
import { describe, expect, it } from 'vitest';
import { buildMessage } from './build-message.js';
import { type Fixture, range, useFixture, uuid } from './fixture.js';
import { memoryArchive } from './memory-archive.js';

type Candidate = DeletionRequest['emails'][number];

/** A RetentionHook that, as it is created, lets plain mail go. */
export interface RetentionHookFixture extends Fixture<RetentionHook> {
  /** Makes this message one that the hook must keep, and gives it as the hook should then be shown it. */
  protect(email: Candidate): Candidate | Promise<Candidate>;
}

const REASONS: DeletionReason[] = ['ManualDeletion', 'RetentionExpiration', 'Erasure'];

async function candidates(count: number): Promise<Candidate[]> {
  const archive = await memoryArchive();
  try {
    const { isDuplicate: _, ...email } = await archive.ingest(await buildMessage({ subject: `'"; <b> \\ 😀` }));
    const retention = await archive.retention.explain(email.id);
    return range(count).map((n) => ({ ...email, id: uuid(n), retention }));
  } finally {
    await archive.close();
  }
}

/** Declares the tests that every RetentionHook must pass. */
export function retentionHookSuite(
  name: string,
  setUp: () => RetentionHookFixture | Promise<RetentionHookFixture>,
): void {
  describe(`RetentionHook: ${name}`, () => {
    let fixture: RetentionHookFixture;
    const open = useFixture(async () => {
      fixture = await setUp();
      return fixture;
    });

    it('vetoes just what it protects in a full batch, with a reason, and in a dry run too', async () => {
      const hook = await open();
      const emails = await candidates(500);
      for (const i of [0, 499]) emails[i] = await fixture.protect(emails[i] as Candidate);
      const before = structuredClone(emails);
      for (const dryRun of [true, false]) {
        const vetoes = await hook.beforeDelete({ tenantId: 'default', reason: 'ManualDeletion', dryRun, emails });
        expect(vetoes.toSorted((a, b) => a.emailId.localeCompare(b.emailId))).toEqual(
          [1, 500].map((n) => ({ emailId: uuid(n), reason: expect.stringMatching(/\S/) })),
        );
      }
      expect(emails).toEqual(before);
    });

    it('names no message that it was not asked about', async () => {
      const hook = await open();
      const [kept, other] = (await candidates(2)) as [Candidate, Candidate];
      await hook.beforeDelete({
        tenantId: 'default',
        reason: 'ManualDeletion',
        dryRun: false,
        emails: [await fixture.protect(kept)],
      });
      for (const reason of REASONS)
        for (const emails of [[], [other]])
          expect(await hook.beforeDelete({ tenantId: 'default', reason, dryRun: false, emails })).toEqual([]);
    });
  });
}
