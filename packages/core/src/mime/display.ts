import xss from 'xss';
import { cleanText } from '../text.js';
import { isBody } from './content.js';
import type { ParsedMessage } from './parse.js';
import type { Part } from './part.js';
import { decodePart, startOf } from './part-text.js';

// The package is CommonJS, and Node.js does not find its named exports.
const { FilterXSS, escapeAttrValue, escapeHtml, friendlyAttrValue } = xss as unknown as typeof import('xss');

const TAGS =
  `a abbr address article aside b bdi bdo big blockquote br caption center cite code col colgroup dd del details
  div dl dt em figcaption figure font footer h1 h2 h3 h4 h5 h6 header hr i img ins kbd li main mark nav ol p pre q s section
  small span strike strong sub summary sup table tbody td tfoot th thead tr tt u ul`.split(/\s+/);
/** None of them can load anything, run anything, or name an element of the host's page. */
const ATTRIBUTES =
  `align alt bgcolor border cellpadding cellspacing color colspan dir face height lang rowspan size span
  start style title valign width`.split(/\s+/);
const LINK = /^(https?:\/\/|mailto:|tel:)/i;
const OWN_IMAGE = /^(cid:|data:image\/(png|gif|jpeg|webp);base64,)/i;
/** An escape or a comment could spell a function; of those, only colours are let through. */
const UNSAFE_STYLE = /[\\@<>]|\/\*|(?<!\b(?:rgba?|hsla?))\(/i;

function sanitise(html: string): string {
  const filter = new FilterXSS({
    allowList: Object.fromEntries(TAGS.map((tag) => [tag, ATTRIBUTES])),
    stripIgnoreTag: true,
    stripIgnoreTagBody: ['script', 'style', 'title', 'template', 'svg', 'math'],
    css: { safeAttrValue: (_name: string, value: string) => (UNSAFE_STYLE.test(value) ? '' : value) },
    onIgnoreTagAttr(tag, name, raw) {
      const value = friendlyAttrValue(raw).trim();
      const quoted = `"${escapeAttrValue(value)}"`;
      if (tag === 'a' && name === 'href' && LINK.test(value))
        return `href=${quoted} rel="noopener noreferrer" target="_blank"`;
      if (tag !== 'img' || name !== 'src') return undefined;
      if (OWN_IMAGE.test(value)) return `src=${quoted}`;
      return /^https?:\/\//i.test(value) ? `data-remote-src=${quoted}` : undefined;
    },
  });
  return filter.process(html);
}

/** Of each set of alternatives, the last that has HTML (RFC 2046 section 5.1.4), or else the first. */
function shownParts(part: Part): Part[] {
  if (part.children.length === 0) return isBody(part) ? [part] : [];
  const choices = part.children.map(shownParts).filter((parts) => parts.length > 0);
  if (part.type !== 'multipart/alternative') return choices.flat();
  return choices.findLast((parts) => parts.some(isHtml)) ?? choices[0] ?? [];
}

function isHtml({ type }: Part): boolean {
  return type === 'text/html';
}

/** The inline parts in order, as HTML that runs nothing and loads nothing. `null` if none of them is HTML. */
export function displayHtml({ root, isInPlace }: ParsedMessage, maxLength: number): string | null {
  const parts = shownParts(root);
  if (!parts.some(isHtml)) return null;
  let html = '';
  for (const part of parts) {
    const room = maxLength - html.length;
    if (room <= 0) break;
    const text = decodePart(startOf(part, room), !isInPlace, room, isHtml(part)).slice(0, room);
    html += isHtml(part) ? sanitise(text) : `<pre>${escapeHtml(text.replaceAll('&', '&amp;'))}</pre>`;
  }
  return cleanText(html);
}
