import type { Stats } from 'node:fs';
import type { Reach } from '@mailkeep/core';
import { maildirRole } from '../layout/maildir.js';
import type { Pace } from '../pace.js';
import type { BulkDisk, Facts } from './bulk-disk.js';
import { type DiskFile, statOrError } from './disk-file.js';
import { childOf, listNames } from './names.js';
import { holds, type PackedNames, pack, unpack } from './packed-names.js';
import { createRootLocator, isMaildirAt, type Spot } from './roots.js';

const STATS_AT_ONCE = 256;
const MAX_LISTINGS = 3;

export interface Guide {
  pace: Pace;
  disk: BulkDisk;
  reach?: Reach;
}

/** Every file at or under the paths, in an order that depends only on the names. */
export async function* walk(paths: readonly string[], guide: Guide): AsyncGenerator<DiskFile> {
  const locate = createRootLocator();
  for await (const batch of statBatches(paths, (path) => ({ path }), guide)) {
    for (const [{ path }, stats] of batch) {
      const spot = await locate(path, isFolder(stats));
      if (isFolder(stats)) yield* walkFolder(spot, stats, [], guide);
      else yield diskFile(spot, stats);
    }
  }
}

async function* statBatches<T extends Pick<Spot, 'path'>>(
  names: Iterable<string>,
  locate: (name: string) => T,
  guide: Guide,
): AsyncGenerator<(readonly [T, Facts | Error])[]> {
  for (const some of inBatches(names)) {
    await guide.pace();
    const batch = some.map(locate);
    const stats = await statWithin(
      guide,
      batch.map(({ path }) => path),
    );
    yield batch.map((location, index) => [location, stats[index] as Facts | Error]);
  }
}

function* inBatches(names: Iterable<string>): Generator<string[]> {
  const batch: string[] = [];
  for (const name of names) if (batch.push(name) === STATS_AT_ONCE) yield batch.splice(0);
  if (batch.length > 0) yield batch;
}

/** A link may lead out of the folders that the host allows. */
function statWithin({ reach, disk }: Guide, paths: Spot['path'][]): Promise<(Facts | Error)[]> {
  if (!reach) return disk.stat(paths);
  return Promise.all(
    paths.map((path) =>
      reach.checkPath(path).then(
        () => statOrError(path),
        (error: Error) => error,
      ),
    ),
  );
}

function isFolder(stats: Facts | Error): stats is Stats & { isDirectory(): true } {
  return !(stats instanceof Error) && stats.isDirectory();
}

async function* walkFolder(folder: Spot, stats: Stats, ancestors: string[], guide: Guide): AsyncGenerator<DiskFile> {
  const identity = `${stats.dev}:${stats.ino}`;
  // Some network file systems give every folder the number 0.
  if (stats.ino !== 0 && ancestors.includes(identity)) {
    return yield { ...unopened(folder), exclusion: 'A link back to a folder that is being read' };
  }
  const names = await listFolder(folder, stats).catch((error: Error) => error);
  // Without a name, so that it is not taken for a side file or a Maildir entry.
  if (names instanceof Error) return yield { ...unopened(folder), name: '', levels: [], error: names };

  const isMaildir = holds(names, 'cur') && (await isMaildirAt((part) => childOf(folder, part).path));
  for await (const batch of statBatches(unpack(names), (name) => childOf(folder, name), guide)) {
    for (const [{ path, key, name }, childStats] of batch) {
      if (isFolder(childStats)) {
        const child = { path, key, name, levels: [...folder.levels, name], inMaildir: isMaildir };
        yield* walkFolder(child, childStats, [...ancestors, identity], guide);
      } else {
        yield diskFile({ path, key, name, levels: folder.levels, inMaildir: folder.inMaildir }, childStats);
      }
    }
  }
}

/** Lists a folder so that a message which a mail client renames meanwhile is in the list under one name or another. */
async function listFolder({ path, name }: Spot, stats: Stats): Promise<PackedNames> {
  let names = await listNames(path, stats.size);
  // A rename during a listing can hide both names.
  for (let count = 1, seen = stats.mtimeMs; name === 'cur' && count < MAX_LISTINGS; count++) {
    const now = await statOrError(path);
    if (now instanceof Error || now.mtimeMs === seen) break;
    seen = now.mtimeMs;
    names = pack([...new Set(unpack([...names, ...(await listNames(path, now.size))]))].sort());
  }
  if (!holds(names, 'cur') || !holds(names, 'new')) return names;
  // Messages move from `new` to `cur`, so `new` is listed first.
  return pack(['new', ...[...unpack(names)].filter((other) => other !== 'new')]);
}

function unopened({ path, key, name, levels, isNamed }: Spot): DiskFile {
  return { path, key, name, levels, isNamed, maildir: undefined, size: 0, mtimeMs: 0, ctimeMs: 0 };
}

function diskFile(spot: Spot, stats: Facts | Error): DiskFile {
  const file = unopened(spot);
  file.maildir = maildirRole(spot.levels.at(-1), spot.name, spot.inMaildir);
  if (stats instanceof Error) return { ...file, error: stats };
  if (!stats.isFile()) return { ...file, exclusion: 'Not a regular file but a pipe, a socket or a device' };
  // Closing any handle on a database drops the locks that this process holds on it.
  if (/^(?:store|blobs|search|vectors)\.db(?:-wal|-shm|-journal)?$/.test(spot.name)) {
    return { ...file, exclusion: 'A database of a Mailkeep archive' };
  }
  return Object.assign(file, { size: stats.size, mtimeMs: stats.mtimeMs, ctimeMs: stats.ctimeMs });
}
