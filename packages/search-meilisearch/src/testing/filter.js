import { Fault } from './fault.js';

const MAX_DEPTH = 150;
const TOKEN = /"(?:[^"\\]|\\.)*"|[!<>]=|[\w.-]+|\S/gs;
const ORDERS = { '<': (a, b) => a < b, '<=': (a, b) => a <= b, '>': (a, b) => a > b, '>=': (a, b) => a >= b };

const normalise = (text) => text.trim().normalize('NFKD').toLowerCase();
/** A string of bytes, which JavaScript orders and cuts as the server does. */
const asBytes = (text) => (/^[!-@_-~]*$/.test(text) ? text : Buffer.from(normalise(text)).toString('latin1'));
const readings = (text) => [asBytes(text), ...(/^-?[\d.]+(e[+-]?\d+)?$/.test(text) ? [Number(text)] : [])];

const cache = new WeakMap();

/** An attribute's values as they are indexed. */
export function facetsOf(document, attribute) {
  if (!cache.has(document)) cache.set(document, new Map());
  const known = cache.get(document);
  if (!known.has(attribute)) {
    const values = [document[attribute] ?? []].flat();
    const indexed = values.map((value) => (typeof value === 'number' ? value : asBytes(String(value)).slice(0, 468)));
    known.set(attribute, new Set(indexed.filter((value) => value !== '')));
  }
  return known.get(attribute);
}

function some(values, test) {
  for (const value of values) if (test(value)) return true;
  return false;
}

/** Turns a filter into a test of a document. Every rule of the grammar counts as a level of nesting. */
export function parseFilter(filter, filterable, code) {
  if (Array.isArray(filter)) {
    const groups = filter.map((group) => [group].flat().map((part) => parseFilter(part, filterable, code)));
    return (document) => groups.every((group) => group.some((test) => test(document)));
  }
  if (!filter) return () => true;
  const tokens = filter.match(TOKEN).reverse();
  const fail = (message) => {
    throw new Fault(400, code, message);
  };
  const take = (token) => tokens.at(-1) === token && Boolean(tokens.pop());
  const need = (token) => take(token) || fail(`Expected ${token}`);

  function value() {
    const token = tokens.pop() ?? '';
    if (/^[\w.-]+$/.test(token)) return token;
    if (!/^"(?:[^\\]|\\["\\nrt])*"$/.test(token)) fail(`Expected a value, found ${token}`);
    return token.slice(1, -1).replace(/\\./g, (sequence) => JSON.parse(`"${sequence}"`));
  }

  function condition() {
    const attribute = value();
    if (!filterable.includes(attribute)) fail(`Attribute ${attribute} is not filterable`);
    const any = (test) => (document) => some(facetsOf(document, attribute), test);
    const among = (texts) => {
      const wanted = new Set(texts.flatMap(readings));
      return (document) => {
        const has = facetsOf(document, attribute);
        return has.size < wanted.size ? some(has, (each) => wanted.has(each)) : some(wanted, (each) => has.has(each));
      };
    };
    const ordered = (operator, text) => {
      const [string, number] = readings(text);
      return (each) => ORDERS[operator](each, typeof each === 'number' ? number : string);
    };
    if (take('EXISTS')) return (document) => attribute in document;
    if (take('IS')) {
      const forms = take('NULL') ? ['null'] : need('EMPTY') && ['""', '[]', '{}'];
      return (document) => forms.includes(JSON.stringify(document[attribute]));
    }
    if (take('=')) return among([value()]);
    if (take('!=')) return negate(among([value()]));
    if (take('IN') && need('[')) {
      const texts = [];
      while (!take(']')) texts.push(value()) && take(',');
      return among(texts);
    }
    if (take('STARTS') && need('WITH')) {
      const start = asBytes(value());
      return any((each) => typeof each === 'string' && each.startsWith(start));
    }
    if (tokens.at(-1) in ORDERS) return any(ordered(tokens.pop(), value()));
    const [from, to] = [ordered('>=', value()), need('TO') && ordered('<=', value())];
    return any((each) => from(each) && to(each));
  }

  const negate = (test) => (document) => !test(document);
  const list = (word, method, part) => (depth) => {
    const tests = [part(depth + 1)];
    while (take(word)) tests.push(part(depth + 1));
    return tests.length === 1 ? tests[0] : (document) => tests[method]((test) => test(document));
  };
  function unary(depth) {
    if (depth > MAX_DEPTH) fail('The filter exceeded the maximum depth limit');
    if (take('NOT')) return negate(unary(depth + 1));
    if (!take('(')) return condition();
    const test = expression(depth + 2);
    need(')');
    return test;
  }
  const expression = list('OR', 'some', list('AND', 'every', unary));

  const test = expression(0);
  return tokens.length > 0 ? fail(`Unexpected ${tokens.at(-1)}`) : test;
}
