const SLICE_BYTES = 1024 * 1024;

/**
 * Cuts a large body at line ends. A global replacement with tens of millions of matches is a fatal error in V8, which
 * ends the whole process rather than the thread, so no pattern may run over more than a few MiB at once.
 */
export function* slices(bytes: Buffer): Generator<Buffer> {
  let start = 0;
  while (bytes.length - start > SLICE_BYTES) {
    const window = bytes.subarray(start, start + SLICE_BYTES);
    const length = window.lastIndexOf(0x0a) + 1 || withinLine(window);
    yield window.subarray(0, length);
    start += length;
  }
  yield bytes.subarray(start);
}

/** After three plain characters, there is neither half an escape nor half a character. */
function withinLine(window: Buffer): number {
  const tail = window.toString('latin1', window.length - 4096);
  return window.length - 4096 + (/^.*[!-/:-<>-~]{3}/s.exec(tail)?.[0].length ?? 4096);
}
