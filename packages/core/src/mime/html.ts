import { Tokenizer } from 'htmlparser2';

const STRETCH = 256 * 1024;
const MAX_TRAPS = 10_000;
const HIDDEN = new Set(['script', 'style']);
const BLOCK = new Set(
  `address article aside blockquote body br caption center dd div dl dt fieldset figcaption figure footer form h1 h2 h3
   h4 h5 h6 header hr li main nav ol option p pre section table title tr ul`.split(/\s+/),
);
const SPACED = new Set(['td', 'th', 'img', 'input', 'button', 'select', 'textarea']);

/** The text that a reader sees, until soon after `maxLength`. It uses the tokenizer alone, whose time does not grow with nesting. */
export function htmlToText(html: string, maxLength: number): string {
  const collapsed: string[] = [];
  let length = 0;
  let pending = '';
  // White space is collapsed a stretch at a time. NUL marks the breaks that tags make; the source has none.
  const flush = (): void => {
    const text = pending.replace(/\s{2,}|[^\S ]/g, ' ').replace(/ ?\0[ \0]*/g, '\n');
    collapsed.push(text);
    length += text.length;
    pending = '';
  };
  const add = (text: string): void => {
    for (let at = 0; at < text.length && length <= maxLength + STRETCH; at += STRETCH) {
      pending += text.slice(at, at + STRETCH);
      if (pending.length >= STRETCH) flush();
    }
  };
  let tag = '';
  let isHidden = false;
  let isAlt = false;
  const ignore = (): void => {};
  const breakAt = (name: string): void => {
    if (BLOCK.has(name)) add('\0');
    else if (SPACED.has(name)) add(' ');
  };
  const source = withoutTraps(html);
  const tokenizer = new Tokenizer(
    { decodeEntities: true },
    {
      onopentagname(start, end) {
        tag = source.slice(start, end).toLowerCase();
        isHidden = HIDDEN.has(tag);
        breakAt(tag);
      },
      onclosetag(start, end) {
        isHidden = false;
        breakAt(source.slice(start, end).toLowerCase());
      },
      ontext(start, end) {
        if (!isHidden) add(source.slice(start, end));
      },
      ontextentity(codePoint) {
        if (!isHidden) add(String.fromCodePoint(codePoint));
      },
      onattribname(start, end) {
        isAlt = tag === 'img' && end - start === 3 && source.slice(start, end).toLowerCase() === 'alt';
      },
      onattribdata(start, end) {
        if (isAlt) add(source.slice(start, end));
      },
      onattribentity(codePoint) {
        if (isAlt) add(String.fromCodePoint(codePoint));
      },
      onattribend() {
        if (isAlt) add(' ');
      },
      oncdata: ignore,
      oncomment: ignore,
      ondeclaration: ignore,
      onend: ignore,
      onopentagend: ignore,
      onprocessinginstruction: ignore,
      onselfclosingtag: ignore,
    },
  );
  tokenizer.write(source);
  tokenizer.end();
  flush();
  return collapsed.join('').trim();
}

/** Inside these elements nothing is a tag, so one that is never closed would take the rest of the page with it. */
function withoutTraps(html: string): string {
  const lastClose = new Map<string, number>();
  const pattern = /<(\/?)(script|style|title|textarea|xmp|iframe|noembed|noframes|plaintext)\b[^<>]{0,2000}>/gi;
  for (const { 1: slash, 2: name = '', index } of html.matchAll(pattern))
    if (slash) lastClose.set(name.toLowerCase(), index);
  let mended = '';
  let done = 0;
  let count = 0;
  for (const { 0: tag, 1: slash, 2: name = '', index } of html.matchAll(pattern)) {
    const isClosed = slash !== '' || (!tag.endsWith('/>') && index < (lastClose.get(name.toLowerCase()) ?? -1));
    if (isClosed && HIDDEN.has(name.toLowerCase())) continue;
    mended += `${html.slice(done, index)}<p>`;
    done = index + tag.length;
    if (++count >= MAX_TRAPS) break;
  }
  return mended + html.slice(done);
}

/** The charset that a page declares for itself. */
export function metaCharset(bytes: Buffer): string | undefined {
  return /<meta[^<>]{0,200}charset\s*=\s*["']?([\w-]+)/i.exec(bytes.toString('latin1', 0, 2048))?.[1];
}
