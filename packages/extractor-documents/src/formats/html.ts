import { Parser } from 'htmlparser2';
import type { Collector } from '../collector.js';

const OPENING =
  /^(!doctype\s+html|html|head|body|meta|title|style|script|div|table|p|h[1-6]|br|span|font|a|b|ul)[\s/>]/i;
const HIDDEN = new Set(['script', 'style', 'xml']);
/** These may stand inside a word. Any other tag separates words. */
const INLINE = new Set(
  'a abbr b big cite code em font i ins kbd mark nobr s small span strike strong sub sup tt u var wbr'.split(' '),
);

/** Whether the text begins with an HTML tag, after any declaration and comments. */
export function isHtml(content: string): boolean {
  const start = content
    .slice(0, 8192)
    .replace(/<\?xml[^>]*>|<!--.*?-->/gs, '')
    .trimStart();
  return start.startsWith('<') && OPENING.test(start.slice(1));
}

export function readHtml(content: string, text: Collector): void {
  let hidden = 0;
  const onTag = (name: string, step: number): void => {
    if (HIDDEN.has(name)) hidden += step;
    if (!INLINE.has(name)) text.separate(name === 'td' || name === 'th' ? '\t' : '\n');
  };
  new Parser({
    onopentagname: (name) => onTag(name, 1),
    onclosetag: (name) => onTag(name, -1),
    ontext(piece) {
      if (hidden > 0) return;
      if (/^\s/.test(piece)) text.separate(' ');
      text.add(piece.trim().replace(/\s{2,}|\n/g, ' '));
      if (/\s$/.test(piece)) text.separate(' ');
    },
  }).end(content);
}
