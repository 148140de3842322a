import { Tokenizer } from 'htmlparser2';

const HIDDEN = new Set(['script', 'style']);
const BLOCK = new Set(
  `address article aside blockquote body br caption center dd div dl dt fieldset figcaption figure footer form h1 h2 h3
   h4 h5 h6 header hr li main nav ol option p pre section table title tr ul`.split(/\s+/),
);
const SPACED = new Set(['td', 'th', 'img', 'input', 'button', 'select', 'textarea']);

/** The text that a reader sees. It uses the tokenizer alone, whose time does not grow with nesting. */
export function htmlToText(html: string): string {
  let text = '';
  let tag = '';
  let isHidden = false;
  let isAlt = false;
  const ignore = (): void => {};
  const breakAt = (name: string): void => {
    if (BLOCK.has(name)) text += '\0';
    else if (SPACED.has(name)) text += ' ';
  };
  const source = withoutTraps(html.replaceAll('\0', ''));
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
        if (!isHidden) text += source.slice(start, end);
      },
      ontextentity(codePoint) {
        if (!isHidden) text += String.fromCodePoint(codePoint);
      },
      onattribname(start, end) {
        isAlt = tag === 'img' && end - start === 3 && source.slice(start, end).toLowerCase() === 'alt';
      },
      onattribdata(start, end) {
        if (isAlt) text += source.slice(start, end);
      },
      onattribentity(codePoint) {
        if (isAlt) text += String.fromCodePoint(codePoint);
      },
      onattribend() {
        if (isAlt) text += ' ';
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
  // NUL marks the breaks that tags make, apart from those in the source, which are only spaces.
  return text
    .replace(/\s{2,}|[^\S ]/g, ' ')
    .replace(/ ?\0[ \0]*/g, '\n')
    .trim();
}

/** Inside these elements nothing is a tag, so one that is never closed would take the rest of the page with it. */
function withoutTraps(html: string): string {
  const lastClose = new Map<string, number>();
  const pattern = /<(\/?)(script|style|title|textarea|xmp|iframe|noembed|noframes|plaintext)\b[^<>]{0,2000}>/gi;
  for (const { 1: slash, 2: name = '', index } of html.matchAll(pattern))
    if (slash) lastClose.set(name.toLowerCase(), index);
  return html.replace(pattern, (tag, slash: string, name: string, at: number) => {
    const isClosed = slash !== '' || (!tag.endsWith('/>') && at < (lastClose.get(name.toLowerCase()) ?? -1));
    return isClosed && HIDDEN.has(name.toLowerCase()) ? tag : '<p>';
  });
}

/** The charset that a page declares for itself. */
export function metaCharset(bytes: Buffer): string | undefined {
  return /<meta[^<>]{0,200}charset\s*=\s*["']?([\w-]+)/i.exec(bytes.toString('latin1', 0, 2048))?.[1];
}
