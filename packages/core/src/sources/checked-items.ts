import { isUint8Array } from 'node:util/types';
import { tooLarge } from '../archive/limits.js';
import type { Connector, ConnectorItem, DeferredItem, ReadContext, TallyItem } from '../contracts/connector.js';

export type CheckedItem = Exclude<ConnectorItem, TallyItem>;

/** Begins the key under which a gap stands among the failed items. */
export const GAP = '(count) ';

const KEYED = ['message', 'excluded', 'failed', 'resolved', 'deferred'];

function gapIn({ expected, found, problem }: TallyItem): string | undefined {
  return problem ?? (found < expected ? `The server counts ${expected} here, but showed only ${found}.` : undefined);
}

/** A connector may be anybody's code: what breaks the contract fails that item or that mailbox, and says so. */
export async function* checkedItems(
  connector: Connector,
  context: ReadContext,
  gaps: Map<string, string>,
): AsyncGenerator<CheckedItem> {
  const { limits, wantsFolder = () => true } = context;
  for await (const item of connector.read(context)) {
    if (item.kind === 'checkpoint') {
      // A copy, since the connector may go on changing its object before the batch is committed.
      yield { ...item, cursor: JSON.parse(JSON.stringify(item.cursor ?? null)) };
    } else if (item.kind === 'tally') {
      const reason = gapIn(item);
      if (reason === undefined) continue;
      gaps.set(GAP + item.name, `${item.name}: ${reason}`);
      yield { kind: 'failed', key: GAP + item.name, reason };
    } else if (!KEYED.includes(item.kind) || typeof item.key !== 'string') {
      throw new TypeError(`${connector.name} yielded an item without a known kind or without a key`);
    } else if (item.kind === 'deferred' && !hasTime(item)) {
      yield { kind: 'failed', key: item.key, reason: `${connector.name} deferred it without a time` };
    } else if (item.kind !== 'message') {
      yield item;
    } else if (!isUint8Array(item.raw)) {
      yield { kind: 'failed', key: item.key, reason: `${connector.name} gave no bytes for it` };
    } else if (item.folders?.length && !item.folders.some(wantsFolder)) {
      yield { kind: 'excluded', key: item.key, reason: 'The selection of the source leaves its folder out' };
    } else {
      const isTooLarge = item.raw.length > limits.maxMessageBytes;
      yield isTooLarge ? { kind: 'failed', key: item.key, reason: tooLarge(limits.maxMessageBytes).message } : item;
    }
  }
}

function hasTime({ sourceTime }: DeferredItem): boolean {
  return sourceTime instanceof Date && !Number.isNaN(sourceTime.getTime());
}
