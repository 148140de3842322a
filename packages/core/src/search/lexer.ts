import { MailkeepError } from '../errors.js';

type Token = { kind: '(' | ')' | 'or' | 'not'; position: number } | TermToken | GroupToken;

interface TermToken {
  kind: 'term';
  position: number;
  /** The name before a colon, if it is an operator's. */
  operator: string | undefined;
  value: string;
  isPrefix: boolean;
  isQuoted: boolean;
}

/** `from:(a OR b)` */
interface GroupToken {
  kind: 'operator';
  position: number;
  operator: string;
}

const QUOTE = /["“”„‟«»「」]/;

export function queryError(query: string, position: number, problem: string): MailkeepError {
  const place = query.slice(position, position + 40).split(/\s/)[0];
  return new MailkeepError('INVALID_QUERY', `${problem}, at character ${position + 1} of the query: ${place}`, {
    position,
  });
}

/** What people paste is text: a quote or a bracket without its partner, and a colon after an unknown name. */
export function tokenize(query: string, isOperator: (name: string) => boolean): Token[] {
  const tokens: Token[] = [];
  const open: Token[] = [];
  let at = 0;
  while (at < query.length) {
    const position = at;
    const rest = query.slice(at);
    if (/^\s/.test(rest)) {
      at++;
    } else if (rest[0] === '(') {
      const token: Token = { kind: '(', position: at++ };
      open.push(token);
      tokens.push(token);
    } else if (rest[0] === ')') {
      if (open.pop()) tokens.push({ kind: ')', position });
      at++;
    } else if (/^-[^\s)-]/.test(rest)) {
      tokens.push({ kind: 'not', position: at++ });
    } else if (/^(OR|AND)(?![^\s("])/.test(rest)) {
      if (rest[0] === 'O') tokens.push({ kind: 'or', position });
      at += rest[0] === 'O' ? 2 : 3;
    } else {
      const name = /^([a-z]+):(?=[^\s)])/i.exec(rest)?.[1]?.toLowerCase();
      const operator = name !== undefined && isOperator(name) ? name : undefined;
      if (operator) at += operator.length + 1;
      if (operator && query[at] === '(') {
        tokens.push({ kind: 'operator', position, operator });
      } else {
        const { length, ...value } = readValue(query.slice(at));
        tokens.push({ kind: 'term', position, operator, ...value });
        at += length;
      }
    }
  }
  return tokens.filter((token) => !open.includes(token));
}

function readValue(text: string): Pick<TermToken, 'value' | 'isPrefix' | 'isQuoted'> & { length: number } {
  const close = QUOTE.test(text.charAt(0)) ? closingQuote(text) : -1;
  if (close > 0) {
    const isPrefix = text[close + 1] === '*';
    const value = text.slice(1, close).replaceAll('\\"', '"');
    return { value, isPrefix, isQuoted: true, length: close + (isPrefix ? 2 : 1) };
  }
  // Brackets inside a word, as in a URL, are part of it when they close there too.
  const word = /^(?:[^\s()]|\([^\s()]*\))+/.exec(text)?.[0] ?? text.charAt(0);
  const value = word.replace(new RegExp(`^${QUOTE.source}`), '');
  return { value: value.replace(/\*+$/, ''), isPrefix: value.endsWith('*'), isQuoted: false, length: word.length };
}

function closingQuote(text: string): number {
  const closers = text[0] === '"' ? [/(?<!\\)"/, QUOTE] : [QUOTE];
  return closers.map((closer) => text.slice(1).search(closer) + 1).find((at) => at > 0) ?? -1;
}
