/**
 * What every plugin has. Its factory checks options and does no I/O; the kernel starts plugins in order and closes
 * them in reverse.
 */
export interface Plugin {
  readonly name: string;
  start?(): Promise<void>;
  /** Releases everything. Also called after a `start` that failed. */
  close?(): Promise<void>;
}

export type Json = null | boolean | number | string | Json[] | JsonObject;

export interface JsonObject {
  [key: string]: Json;
}
