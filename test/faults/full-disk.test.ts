import { spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createArchive } from '@mailkeep/core';
import { fsBlobs } from '@mailkeep/store-fs';
import { sqlite } from '@mailkeep/store-sqlite';
import { expect, it, onTestFinished } from 'vitest';
import { folder, rawOf } from '../support/archive.ts';
import { noise, withFile } from '../support/mail.js';
import { expectSound } from './checks.ts';
import { mboxOf, optionsOf, PHASES } from './scenario.js';

const COUNT = 30;

/** Leaves so many bytes free. */
function fill(path, free) {
  writeFileSync(`${path}.spare`, Buffer.alloc(free));
  expect(() => writeFileSync(path, Buffer.alloc(64e6))).toThrow(/ENOSPC/);
  rmSync(`${path}.spare`);
}

it.for([
  ['SQLite', 0],
  ['SQLite', 700_000],
  ['files', 300_000],
])(
  'with blobs in %s and %i bytes free, says that the disk is full, and carries on once it is not',
  async ([blobsIn, free], { skip }) => {
    const dir = folder();
    skip(
      spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=48m', 'tmpfs', dir]).status !== 0,
      'Only root on Linux can make a small disk.',
    );
    onTestFinished(() => void spawnSync('umount', [dir]));
    const mbox = join(folder({ 'all.mbox': mboxOf(COUNT) }), 'all.mbox');
    const plugins = { ...sqlite({ dir }), ...(blobsIn === 'files' && { blobs: fsBlobs({ dir: join(dir, 'blobs') }) }) };
    const time = { skippedMs: 0 };
    const archive = await createArchive({ ...plugins, ...optionsOf(COUNT, time) });
    onTestFinished(() => archive.close());
    const filler = join(dir, 'filler');

    for (const [phase, run] of Object.entries(PHASES).slice(0, -1)) {
      fill(filler, free);
      const error = await run(archive, mbox, () => {}).catch((thrown) => thrown);
      if (error || phase === 'import') expect(error?.message, phase).toMatch(/disk is full|no space left/i);
      rmSync(filler);
      await run(archive, mbox, () => {});
      // With no room to give them up, the blobs of a failed batch stay until their lease has ended.
      time.skippedMs += 3_600_000;
      await expectSound({ archive, ...plugins }, phase, COUNT, phase);
    }

    const large = withFile('large', noise(8e6));
    fill(filler, free);
    await expect(archive.ingest(large)).rejects.toMatchObject({ code: 'DISK_FULL' });
    const [hit] = (await archive.search('held')).hits;
    expect(String(await rawOf(archive, hit.id))).toContain('held');
    rmSync(filler);
    expect((await rawOf(archive, (await archive.ingest(large)).id)).equals(large)).toBe(true);
  },
);
