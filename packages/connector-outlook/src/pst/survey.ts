import type { PLNode, PLStore } from '@hiraokahypertools/pst-extractor';
import type { SkipItem } from '@mailkeep/core';
import { Tag } from '../mapi/tags.js';
import { messageOf } from '../protocol.js';
import type { Nodes } from './nodes.js';

/** MS-PST 2.2.2.1 and 2.4.1. The low five bits of a node's id are its type. */
const NodeType = { folder: 0x02, message: 0x04, hierarchy: 0x0d, contents: 0x0e };
const MESSAGE_STORE = 0x21;
const ROOT_FOLDER = 0x122;
const USUAL_TOP_FOLDER = 0x8022;
const ORPHANS = 'Orphaned items';

/** Finds every item by the index of nodes, and holds what each folder says about itself against that. */
export class Survey {
  /** The folder of each item. */
  readonly folders = new Map<number, string>();
  readonly problems: SkipItem[] = [];
  readonly #visited = new Set<number>();
  readonly #store: PLStore;
  readonly #nodes: Nodes;
  readonly #charsets: readonly string[];
  #top = USUAL_TOP_FOLDER;

  constructor(store: PLStore, nodes: Nodes, charsets: readonly string[]) {
    this.#store = store;
    this.#nodes = nodes;
    this.#charsets = charsets;
  }

  async run(lastMessageIndex: number): Promise<void> {
    this.#top = (await this.#declaredTop()) ?? USUAL_TOP_FOLDER;
    const root = this.#store.getOneNodeBy(ROOT_FOLDER);
    if (root) await this.#visit(root, '');
    else this.#report(ROOT_FOLDER, '', 'is missing');

    // The library cannot list nodes, so every id that was ever given out is asked for.
    for (let index = 0; index <= lastMessageIndex; index++) {
      const node = this.#store.getOneNodeBy(index * 32 + NodeType.message);
      if (!node || this.folders.has(node.nodeId)) continue;
      const parent = node.getParent();
      if (parent && typeOf(parent.nodeId) === NodeType.folder) await this.#visit(parent, ORPHANS);
      else this.folders.set(node.nodeId, ORPHANS);
    }
  }

  /** Only names depend on it, so a file without it is read all the same. */
  async #declaredTop(): Promise<number | undefined> {
    const node = this.#store.getOneNodeBy(MESSAGE_STORE)?.getSubNode();
    const properties = node && (await this.#nodes.properties(node).catch(() => undefined));
    const entryId = properties?.bytes(Tag.topFolder);
    return entryId?.length === 24 ? entryId.readUInt32LE(20) : undefined;
  }

  async #visit(folder: PLNode, parentPath: string): Promise<void> {
    const id = folder.nodeId;
    if (this.#visited.has(id)) return;
    this.#visited.add(id);
    const children = folder.getChildren();
    const items = children.filter(({ nodeId }) => typeOf(nodeId) === NodeType.message);
    // An OST has its mail one level further down, and may give the usual id to any folder.
    const isTop = id === this.#top && folder.getParent()?.nodeId === ROOT_FOLDER;
    const pathOf = (name: string): string =>
      id === ROOT_FOLDER || isTop || name === 'IPM_SUBTREE'
        ? ''
        : [parentPath, name || `Folder ${id}`].filter(Boolean).join('/');

    let path = pathOf('');
    try {
      const properties = await this.#nodes.properties(folder.getSubNode());
      path = pathOf(properties.text(Tag.displayName, this.#charsets));
      const gap = await this.#gapIn(folder, properties.integer(Tag.contentCount) ?? 0, items.length);
      if (gap) this.#report(id, path, gap);
    } catch (error) {
      this.#report(id, path, `is damaged (${messageOf(error)}); ${items.length} items were found in it all the same`);
    }
    for (const { nodeId } of items) this.folders.set(nodeId, path);
    for (const child of children) if (typeOf(child.nodeId) === NodeType.folder) await this.#visit(child, path);
  }

  async #gapIn(folder: PLNode, count: number, found: number): Promise<string | undefined> {
    const listed = await this.#nodes.rowCount(folder.getSiblingNode(NodeType.contents)?.getSubNode());
    const expected = Math.max(count, listed);
    if (found < expected) return `counts ${expected} items, but only ${found} were found`;
    const rows = await this.#nodes.rows(folder.getSiblingNode(NodeType.hierarchy)?.getSubNode());
    const ids = rows.map((row) => row.integer(Tag.rowId) ?? 0).filter((id) => typeOf(id) === NodeType.folder);
    const lost = ids.filter((id) => !this.#store.getOneNodeBy(id)).length;
    return lost > 0 ? `counts ${ids.length} folders, but only ${ids.length - lost} were found` : undefined;
  }

  #report(id: number, path: string, problem: string): void {
    const reason = `${path ? `The folder "${path}"` : 'The top folder'} ${problem}`;
    this.problems.push({ kind: 'failed', key: `folder ${id}`, reason });
  }
}

function typeOf(nodeId: number): number {
  return nodeId & 0x1f;
}
