import type { TallyItem } from '@mailkeep/core';
import { z } from 'zod';
import type { Api } from './api.js';
import { isGone, refusalIn } from './errors.js';

export interface Folder {
  id: string;
  path: string;
  /** Its path in the API. */
  target: string;
}

export interface FolderTree {
  folders: Folder[];
  tallies: TallyItem[];
}

const FIELDS = '$select=id,displayName,childFolderCount';
const LISTING = `includeHiddenFolders=true&$top=100&${FIELDS}`;
const SOFT_DELETED = 'Recoverable Items/Deletions';

const folderSchema = z.object({
  '@odata.type': z.string().optional(),
  id: z.string(),
  displayName: z.string().nullish(),
  childFolderCount: z.number().nullish(),
});

type Listed = z.output<typeof folderSchema>;

export function problemIn(name: string, problem: string): TallyItem {
  return { kind: 'tally', name, expected: 0, found: 0, problem };
}

/** A slash within a name would read as another level. */
const nameOf = ({ displayName, id }: Listed): string => (displayName || id).replaceAll('/', '\u2215');

/** Throws if the top level cannot be listed. Trouble further down is among the tallies. */
export async function listFolders(api: Api, root: string): Promise<FolderTree> {
  const folders = new Map<string, Folder>();
  const tallies: TallyItem[] = [];

  async function listing(target: string): Promise<Listed[]> {
    const byId = new Map<string, Listed>();
    for await (const folder of api.list(`${target}?${LISTING}`, folderSchema)) byId.set(folder.id, folder);
    return [...byId.values()];
  }

  async function visit(folder: Listed, path: string): Promise<void> {
    const { id } = folder;
    if (folder['@odata.type'] === '#microsoft.graph.mailSearchFolder' || folders.has(id)) return;
    const target = `${root}/mailFolders/${encodeURIComponent(id)}`;
    folders.set(id, { id, path, target });
    const name = `${path} (folders)`;
    let children: Listed[] = [];
    try {
      // Even at a count of 0, which may leave hidden folders out.
      children = await listing(`${target}/childFolders`);
      let expected = folder.childFolderCount ?? 0;
      // One may have been deleted since the count.
      if (children.length < expected)
        expected = Math.min(expected, (await api.get(`${target}?${FIELDS}`, folderSchema)).childFolderCount ?? 0);
      tallies.push({ kind: 'tally', name, expected, found: children.length });
    } catch (error) {
      const refusal = refusalIn(error);
      if (!isGone(refusal)) tallies.push(problemIn(name, refusal.message));
    }
    for (const child of children) await visit(child, `${path}/${nameOf(child)}`);
  }

  for (const folder of await listing(`${root}/mailFolders`)) await visit(folder, nameOf(folder));
  try {
    await visit(await api.get(`${root}/mailFolders/recoverableitemsdeletions?${FIELDS}`, folderSchema), SOFT_DELETED);
  } catch (error) {
    const refusal = refusalIn(error);
    if (refusal.status !== 404) tallies.push(problemIn(SOFT_DELETED, refusal.message));
  }
  return { folders: [...folders.values()], tallies };
}
