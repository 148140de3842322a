import { Parser } from 'htmlparser2';
import { Collector } from '../collector.js';

/** Names come without their prefix, so the transitional and the strict namespaces are read alike. */
interface XmlHandler {
  open(name: string, attributes: Record<string, string>): void;
  close?(name: string): void;
  text?(text: string): void;
}

/** Which elements of a format mean what. */
export interface Vocabulary {
  /** Only what is inside one of these is text. */
  text: ReadonlySet<string>;
  skipped: ReadonlySet<string>;
  /** Notes and the like. They stand inside a sentence, so their text is put after the rest. */
  asides: ReadonlySet<string>;
  /** Their start and their end separate words. */
  separators: ReadonlyMap<string, '\n' | '\t' | ' '>;
  /** The text that an element has by itself or in an attribute. */
  textOf(name: string, attributes: Record<string, string>): string | undefined;
}

const local = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Streams, and expands no entity that the document defines. */
export async function parseXml(chunks: AsyncIterable<Buffer>, handler: XmlHandler): Promise<void> {
  const parser = new Parser(
    {
      onopentag: (name, attributes) => handler.open(local(name), attributes),
      onclosetag: (name) => handler.close?.(local(name)),
      ontext: (text) => handler.text?.(text),
    },
    { xmlMode: true },
  );
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  for await (const chunk of chunks) {
    decoder ??= new TextDecoder(chunk[0] === 0xff ? 'utf-16le' : chunk[0] === 0xfe ? 'utf-16be' : 'utf-8');
    parser.write(decoder.decode(chunk, { stream: true }));
  }
  parser.end();
}

export async function readXml(chunks: AsyncIterable<Buffer>, vocabulary: Vocabulary, body: Collector): Promise<void> {
  const asides = new Collector(body.room);
  const inside = { text: 0, skipped: 0, asides: 0 };
  const target = (): Collector => (inside.asides > 0 ? asides : body);
  const add = (text: string): void => {
    target().add(text);
    // Asides with nothing between them may be the halves of one deleted word.
    if (inside.asides === 0) asides.separate('\n');
  };
  const onTag = (name: string, step: number): void => {
    if (vocabulary.text.has(name)) inside.text += step;
    if (vocabulary.skipped.has(name)) inside.skipped += step;
    if (vocabulary.asides.has(name)) inside.asides += step;
    const separator = inside.skipped === 0 && vocabulary.separators.get(name);
    if (!separator) return;
    target().separate(separator);
    asides.separate(separator);
  };
  try {
    await parseXml(chunks, {
      open(name, attributes) {
        onTag(name, 1);
        const text = inside.skipped === 0 && vocabulary.textOf(name, attributes);
        if (text) add(text);
      },
      close: (name) => onTag(name, -1),
      text(text) {
        if (inside.text > 0 && inside.skipped === 0) add(text);
      },
    });
  } finally {
    body.addBlock(asides.toString());
  }
}
