import { open, readFile } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { savedText } from '@mailkeep/core/plugin';
import { CliError, messageOf } from '../errors.js';

const unreadable = (path: string, error: unknown): CliError =>
  new CliError('INVALID_INPUT', `Cannot read ${path}: ${messageOf(error)}`);

/** Windows PowerShell saves what is redirected to a file as UTF-16. JSON begins with ASCII, or a byte-order mark. */
function decoderFor([a, b]: Buffer): (bytes: Buffer) => string {
  const encoding = a === 0 || a === 0xfe ? 'utf-16be' : b === 0 || b === 0xfe ? 'utf-16le' : 'utf-8';
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (bytes) => {
    try {
      return decoder.decode(bytes, { stream: true });
    } catch {
      throw new Error('It is damaged, or neither UTF-8 nor UTF-16. Save it as UTF-8.');
    }
  };
}

/** `-` is standard input. */
export async function readJson(path: string): Promise<unknown> {
  try {
    const bytes = await (path === '-' ? buffer(process.stdin) : readFile(path));
    return JSON.parse(savedText(bytes));
  } catch (error) {
    // The parser's own message quotes the text, which may be a password.
    const at = / at position \d+/.exec(messageOf(error))?.[0] ?? '';
    throw unreadable(path, error instanceof SyntaxError ? `it is not valid JSON${at}.` : error);
  }
}

async function* linesOf(path: string): AsyncGenerator<string> {
  async function* text(): AsyncGenerator<string> {
    let decode: ReturnType<typeof decoderFor> | undefined;
    for await (const bytes of (await open(path)).createReadStream()) {
      decode ??= decoderFor(bytes);
      yield decode(bytes);
    }
  }
  try {
    yield* createInterface({ input: Readable.from(text()), crlfDelay: Infinity });
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** Both JSON formats have an entry to a line. A JSON array that a tool has laid out anew is read whole. */
export async function* entriesIn(paths: string[], signal: AbortSignal): AsyncGenerator<unknown> {
  for (const path of paths) {
    let isFirst = true;
    for await (const raw of linesOf(path)) {
      signal.throwIfAborted();
      const line = raw.trim().replace(/,$/, '');
      if (['', '[', ']'].includes(line)) continue;
      if (isFirst && (line === '{' || line.startsWith('['))) {
        yield* [await readJson(path)].flat();
        break;
      }
      isFirst = false;
      yield parsed(line);
    }
  }
}

/** The verifier names the place of a line that is no entry. */
function parsed(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}
