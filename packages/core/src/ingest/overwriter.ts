import { pack } from '../workers/bytes.js';

/** Gathers output in the memory of input that has been read, so that a large message is not held once more. */
export class Overwriter {
  /** Of all that was added. */
  length = 0;
  readonly #memory: Uint8Array;
  #written = 0;
  /** Output that has got ahead of the reading, as that of a chunk that does not compress. */
  #waiting: Uint8Array[] = [];

  constructor(memory: Uint8Array) {
    this.#memory = memory;
  }

  /** `read` is how much of the memory is no longer needed, apart from the pieces, which may lie in it. */
  add(pieces: readonly Uint8Array[], read: number): void {
    const all = [
      ...this.#waiting,
      ...pieces.map((piece) => (piece.buffer === this.#memory.buffer ? pack([piece]) : piece)),
    ];
    for (const piece of pieces) this.length += piece.length;
    this.#waiting = [];
    for (const piece of all) {
      const fitting = piece.subarray(0, read - this.#written);
      this.#memory.set(fitting, this.#written);
      this.#written += fitting.length;
      if (fitting.length < piece.length) this.#waiting.push(piece.subarray(fitting.length));
    }
  }

  bytes(): Uint8Array {
    return this.#waiting.length > 0 ? pack([this.#memory.subarray(0, this.#written), ...this.#waiting]) : this.#memory;
  }
}
