import { Interpreter } from './interpreter.js';
import { tokenize } from './tokenize.js';

/**
 * Gives the text of any RTF, with headers, footers, notes and text boxes after the body. `html` is the HTML that Outlook
 * encapsulated in it (MS-OXRTFEX), if any. Each is at most `maxLength` UTF-16 code units long, and `isCut` says that
 * one of them had more. Damaged input gives what can be read.
 */
export function readRtf(bytes: Uint8Array, maxLength: number): { text: string; html: string | null; isCut: boolean } {
  const interpreter = new Interpreter(maxLength);
  tokenize(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), interpreter);
  const { body, asides, html } = interpreter;
  body.write(asides.finish().trimEnd());
  return {
    text: body.finish(),
    html: html?.finish() ?? null,
    isCut: [body, asides, html].some((output) => output?.isCut),
  };
}
