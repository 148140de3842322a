import type { Extraction } from '@mailkeep/core';
import { Collector, Full } from './collector.js';
import type { FileLimits } from './processes/protocol.js';

type NoText = Extract<Extraction, { reason: string }>;

const MIB = 1024 * 1024;

/** Why a file, or a part of it, gives no text. */
export class Refusal extends Error {
  readonly state: NoText['state'];

  constructor(state: NoText['state'], reason: string) {
    super(reason);
    this.state = state;
  }
}

export const encrypted = (): Refusal => new Refusal('encrypted', 'The file is protected by a password.');
export const damaged = (): Refusal => new Refusal('failed', 'The file is damaged or incomplete.');

/** Reads a file that another one holds. */
export type ReadInner = (bytes: Buffer) => Promise<unknown>;

/** The state of reading one attachment, shared by everything inside it. */
export class Reading {
  readonly text: Collector;
  readonly limits: FileLimits;
  /** How much more may be unpacked. Real documents seldom shrink more than fiftyfold. */
  inflatableBytes: number;
  /** The first reason for which something was left out. */
  omission: Refusal | undefined;

  constructor(size: number, limits: FileLimits) {
    this.text = new Collector(limits.maxTextBytes);
    this.limits = limits;
    this.inflatableBytes = Math.min(Math.max(32 * MIB, size * 100), Math.max(256 * MIB, limits.maxBytes));
  }

  leaveOut(error: unknown): void {
    // A library's own message may quote the file.
    this.omission ??= error instanceof Refusal ? error : damaged();
  }

  /** Reads a page, part or entry, whose failure costs only itself. */
  async part(read: () => Promise<unknown>): Promise<void> {
    try {
      await read();
    } catch (error) {
      if (error instanceof Full) throw error;
      this.leaveOut(error);
    }
    this.text.separate('\n');
  }
}
