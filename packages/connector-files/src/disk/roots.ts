import { basename, dirname, join, resolve, sep } from 'node:path';
import { enclosingKeys, keyPart } from '../keys.js';
import { isAppleMailbox } from '../layout/folders.js';
import { isMaildir, MAILDIR_PARTS, maildirRole } from '../layout/maildir.js';
import type { FilesSettings } from '../settings.js';
import { type DiskPath, statOrError } from './disk-file.js';
import type { Location } from './names.js';

/** A file or folder, and what its surroundings say about it. */
export interface Spot extends Location {
  /** For a file, the folders above it; for a folder, those above its files. */
  levels: readonly string[];
  /** For a file, whether its folder lies directly in a Maildir; for a folder, whether it does itself. */
  inMaildir: boolean;
  isNamed?: boolean;
}

export function resolvePaths({ localFilePath = [], uploadedFilePath }: FilesSettings): string[] {
  return [...new Set([uploadedFilePath ?? [], localFilePath].flat().map((path) => resolve(path)))];
}

/** Leaves out paths that lie within another, which would be read twice under one key. */
export function outermost(paths: readonly string[]): (path: string) => boolean {
  const keys = new Set(paths.map(keyPart));
  return (path) => {
    const [own, ...around] = enclosingKeys(keyPart(path));
    return !around.some((key) => key !== own && keys.has(key));
  };
}

export async function isMaildirAt(pathOf: (part: string) => DiskPath): Promise<boolean> {
  const stats = await Promise.all(MAILDIR_PARTS.map((part) => statOrError(pathOf(part))));
  const folders = MAILDIR_PARTS.filter((_, index) => {
    const found = stats[index];
    return !(found instanceof Error) && found?.isDirectory();
  });
  return isMaildir((part) => folders.includes(part));
}

/**
 * Folders are relative to the named path, except where the path is part of a mailbox whose name lies above it:
 * `Maildir/.Sent/cur/*` or `Work.mbox/mbox`.
 */
export function createRootLocator(): (path: string, isFolder: boolean) => Promise<Spot> {
  const known = new Map<string, Promise<boolean>>();
  const isMaildirFolder = (folder: string): Promise<boolean> => {
    if (!known.has(folder))
      known.set(
        folder,
        isMaildirAt((part) => join(folder, part)),
      );
    return known.get(folder) as Promise<boolean>;
  };
  const maildirLevels = async (maildir: string): Promise<string[]> =>
    basename(maildir).startsWith('.') && (await isMaildirFolder(dirname(maildir))) ? [basename(maildir)] : [];

  return async (path, isFolder) => {
    const spot = { path, key: keyPart(path), name: basename(path), isNamed: true };
    const folder = isFolder ? path : dirname(path);
    const part = basename(folder);
    if (part === 'cur' || part === 'new') {
      const inMaildir = await isMaildirFolder(dirname(folder));
      if (maildirRole(part, spot.name, inMaildir)) {
        return { ...spot, inMaildir, levels: [...(await maildirLevels(dirname(folder))), part] };
      }
    }
    const above = isFolder ? await maildirLevels(folder) : [];
    return { ...spot, inMaildir: false, levels: [...folder.split(sep).filter(isAppleMailbox), ...above] };
  };
}
