/**
 * What every plugin has. Its factory checks options and does no I/O; the kernel starts plugins in order and closes
 * them in reverse.
 */
export interface Plugin {
  readonly name: string;
  /** The version of the contracts that it is written for, as a literal. A kernel that lacks it names the plugin, and does not open. Default: 1. */
  readonly contractVersion?: number;
  start?(): Promise<void>;
  /** Releases everything. Also called after a `start` that failed. */
  close?(): Promise<void>;
}

/** A plugin that stores mail or what is derived from it. */
export interface StoragePlugin extends Plugin {
  /** Wipes what deleted data has left in its files. The kernel calls it after deletions, and less often if it is slow. */
  scrub?(): Promise<void>;
}

/** What survives `JSON.stringify` unchanged, as cursors and stored settings must: no Date and no `undefined`. */
export type Json = null | boolean | number | string | Json[] | JsonObject;

/** An object whose values are all Json, as for stored settings and the details of an audit entry. */
export interface JsonObject {
  [key: string]: Json;
}
