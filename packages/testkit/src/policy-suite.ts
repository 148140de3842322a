import { type Action, type Actor, matchesFilter, type Permissions, type Policy, type Rule } from '@mailkeep/core';
import { describe, expect, it } from 'vitest';
import { sampleFields } from './arbitraries.js';
import { type Fixture, useFixture } from './fixture.js';
import { memoryArchive } from './memory-archive.js';

/** A Policy, and whom to ask it about. */
export interface PolicyFixture extends Fixture<Policy> {
  /** One of each kind that it tells apart, with the `rules` that it should get. */
  actors: readonly Actor[];
}

const ACTIONS: Action[] = ['create', 'read', 'update', 'delete', 'search', 'export'];
const MESSAGES = sampleFields(60);

/** Declares the tests that every Policy must pass, whatever it allows. */
export function policySuite(name: string, setUp: () => PolicyFixture | Promise<PolicyFixture>): void {
  describe(`Policy: ${name}`, () => {
    let actors: readonly Actor[] = [];
    const open = useFixture(async () => {
      const fixture = await setUp();
      ({ actors } = fixture);
      expect(actors, 'actors').not.toHaveLength(0);
      return fixture;
    });
    const ask = (policy: Policy, actor: Actor): Promise<Permissions> =>
      policy.permissions(Object.freeze({ ...actor }), {
        rules: structuredClone<readonly Rule[]>(actor.rules ?? []),
        sources: async () => [],
      });
    const passing = (permissions: Permissions, action: Action): number =>
      MESSAGES.filter((message) => matchesFilter(permissions.filter(action), message)).length;

    it('lets no message through for an action that it refuses, and all of them for a super admin', async () => {
      const policy = await open();
      for (const actor of actors) {
        const permissions = await ask(policy, actor);
        for (const action of ACTIONS) {
          const where = `${actor.id}, ${action}`;
          expect(permissions.can(action, 'archive'), where).toBeTypeOf('boolean');
          if (!permissions.can(action, 'archive')) expect(passing(permissions, action), where).toBe(0);
          if (permissions.can('manage', 'all')) expect(passing(permissions, action), where).toBe(MESSAGES.length);
        }
      }
    });

    it('keeps actors apart when it is asked about them at once', async () => {
      const summary = async (policy: Policy, actor: Actor): Promise<() => unknown> => {
        const permissions = await ask(policy, actor);
        return () => ACTIONS.map((action) => [permissions.can(action, 'archive'), passing(permissions, action)]);
      };
      const alone: unknown[] = [];
      for (const actor of actors) alone.push((await summary(await open(), actor))());
      const shared = await open();
      expect((await Promise.all(actors.map((actor) => summary(shared, actor)))).map((read) => read())).toEqual(alone);
    });

    it('gives filters that the kernel accepts', async () => {
      const policy = await open();
      const archive = await memoryArchive();
      try {
        for (const actor of actors) {
          const permissions = await ask(policy, actor);
          for (const action of ACTIONS)
            await expect(archive.messages.list({ filter: permissions.filter(action) })).resolves.toMatchObject({
              total: 0,
            });
        }
      } finally {
        await archive.close();
      }
    });
  });
}
