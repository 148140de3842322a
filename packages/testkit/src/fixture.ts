import type { Plugin } from '@mailkeep/core';
import { afterEach, beforeEach } from 'vitest';

/** Empty storage for one test. */
export interface Fixture<T extends Plugin> {
  /** A new plugin, not yet started, on that storage. Calling it again stands for another process. */
  create(): T;
  close?(): Promise<void> | void;
}

/** Is called before each test. */
export type SetUp<T extends Plugin> = () => Fixture<T> | Promise<Fixture<T>>;

/** Gives each test of the enclosing `describe` a fixture. The returned function opens a plugin on it. */
export function useFixture<T extends Plugin>(setUp: SetUp<T>): () => Promise<T> {
  let fixture: Fixture<T>;
  const opened: T[] = [];
  beforeEach(async () => {
    fixture = await setUp();
  });
  afterEach(async () => {
    for (const plugin of opened.splice(0)) await plugin.close?.();
    await fixture?.close?.();
  });
  return async () => {
    const plugin = fixture.create();
    opened.push(plugin);
    await plugin.start?.();
    return plugin;
  };
}

export async function collect<T>(batches: AsyncIterable<T[]>): Promise<T[]> {
  const all: T[][] = [];
  for await (const batch of batches) all.push(batch);
  return all.flat();
}

/** Ids that sort as their numbers do. */
export function uuid(n: number): string {
  return `01900000-0000-7000-a000-${n.toString(16).padStart(12, '0')}`;
}

export function hex(n: number, bytes: number): string {
  return n.toString(16).padStart(bytes * 2, '0');
}

export function range(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i + 1);
}
