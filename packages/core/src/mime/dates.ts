export interface ParsedDate {
  time: number;
  /** Minutes east of UTC, where the text names a zone. */
  offset: number | null;
}

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];

/** RFC 5322 section 4.3, and other names that have one meaning. In hours. */
const ZONES = new Map(
  Object.entries({
    ...{ z: 0, ut: 0, utc: 0, gmt: 0, edt: -4, est: -5, cdt: -5, cst: -6, mdt: -6, mst: -7, pdt: -7, pst: -8 },
    ...{ wet: 0, west: 1, bst: 1, cet: 1, met: 1, mez: 1, cest: 2, mest: 2, mesz: 2, eet: 2, eest: 3, msk: 3 },
    ...{ hkt: 8, sgt: 8, jst: 9, kst: 9, aest: 10, aedt: 11, nzst: 12, nzdt: 13, hst: -10, akst: -9, akdt: -8 },
  }),
);

const USUAL =
  /^\s*(?:\w{3},\s+)?(\d\d?) (\w{3}) (\d{4}) ([01]\d|2[0-3]):([0-5]\d):([0-5]\d) ([+-])([01]\d)([0-5]\d)(?: |$)/;
const CLOCK = /(?<![\d:+-])(\d{1,2}) ?: ?(\d{1,2})(?: ?: ?(\d{1,2})(?:\.\d+)?)?(?![\d:])(?: ?([ap])\.?m\b\.?)?/;
const NUMERIC_ZONE = /^ ?(?:\d{4} )?(?:[a-z]{2,5})? ?([+-])(\d{1,2}):?(\d{2})?(?!\d)/;

/**
 * Reads RFC 5322, asctime and ISO 8601 dates and their common misspellings. `Date.parse` is not used: it takes a time
 * without a zone as local, and invents a date from almost any text. What is ambiguous, such as 01/02/03, is refused.
 */
export function parseDate(value: string): ParsedDate | undefined {
  return parseUsual(value) ?? parseLoosely(value);
}

/** Nearly every date is in this form, and a message has several. */
function parseUsual(value: string): ParsedDate | undefined {
  const match = USUAL.exec(value);
  const day = match && utcDay(Number(match[3]), MONTHS.indexOf(match[2]?.toLowerCase() ?? '') + 1, Number(match[1]));
  if (!match || typeof day !== 'number') return undefined;
  const offset = (match[7] === '-' ? -1 : 1) * (Number(match[8]) * 60 + Number(match[9])) || 0;
  return { time: day + ((Number(match[4]) * 60 + Number(match[5]) - offset) * 60 + Number(match[6])) * 1000, offset };
}

function parseLoosely(value: string): ParsedDate | undefined {
  const text = value
    .slice(0, 200)
    .toLowerCase()
    .replace(/\([^()]*\)/g, ' ')
    .replace(/(?<=\d)t(?=\d)/, ' ')
    .replace(/[\s,]+/g, ' ')
    // In several languages `mar` is Tuesday.
    .replace(/^ ?[a-z]+\.? (?=\d\d?[ .-]+[a-z]{3})/, '')
    .replace(/(?<=[a-z].*) (\d\d?)\.(\d\d)(?:\.(\d\d))?(?= |$)/, (_, h, m, s = '00') => ` ${h}:${m}:${s}`);
  const clock = CLOCK.exec(text);
  const before = clock ? text.slice(0, clock.index) : text;
  let after = clock ? text.slice(clock.index + clock[0].length) : '';

  let offset: number | null = null;
  const numeric = NUMERIC_ZONE.exec(after);
  if (numeric) {
    const [zone, sign, hours, minutes = '0'] = numeric;
    if (Number(hours) < 24 && Number(minutes) < 60) {
      offset = (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) || 0;
    }
    after = (/^ ?\d{4} /.exec(zone)?.[0] ?? '') + after.slice(zone.length);
  } else {
    const hours = ZONES.get(/[a-z]+/.exec(after)?.[0] ?? '');
    if (hours !== undefined) offset = hours * 60;
  }

  const day = readDay(before) ?? readDay(`${before} ${after}`);
  if (day === undefined) return undefined;
  const [, hour = '0', minute = '0', second = '0', half] = clock ?? [];
  const hours = half && Number(hour) <= 12 ? (Number(hour) % 12) + (half === 'p' ? 12 : 0) : Number(hour);
  if (hours > 24 || Number(minute) > 59 || Number(second) > 60) return undefined;
  return { time: day + ((hours * 60 + Number(minute) - (offset ?? 0)) * 60 + Number(second)) * 1000, offset };
}

function readDay(text: string): number | undefined {
  const numbers = text.match(/\d+/g) ?? [];
  const [a = '', b = '', c = ''] = numbers;
  const name = /(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)/.exec(text)?.[1];
  if (name) {
    if (numbers.length < 2) return undefined;
    const month = MONTHS.indexOf(name) + 1;
    return a.length === 4 ? utcDay(Number(a), month, Number(b)) : utcDay(fullYear(b), month, Number(a));
  }
  if (numbers.length !== 3) return undefined;
  if (a.length === 4) return utcDay(Number(a), Number(b), Number(c));
  if (c.length !== 4) return undefined;
  if (Number(a) > 12 || a === b || text.includes(`${a}.${b}.`)) return utcDay(Number(c), Number(b), Number(a));
  return Number(b) > 12 ? utcDay(Number(c), Number(a), Number(b)) : undefined;
}

/** RFC 5322 section 4.3. */
function fullYear(digits: string): number {
  const year = Number(digits);
  if (digits.length > 3) return year;
  return digits.length < 3 && year < 50 ? year + 2000 : year + 1900;
}

/** The start of a day, if the calendar has it. */
export function utcDay(year: number, month: number, day: number): number | undefined {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : undefined;
}

/** RFC 5322 section 3.6.7 puts the time after the last semicolon; some servers leave the semicolon out. */
export function parseReceived(value: string): number | undefined {
  const tail = value.slice(-200);
  const semicolon = tail.lastIndexOf(';');
  const proper = semicolon < 0 ? undefined : parseDate(tail.slice(semicolon + 1));
  return (proper ?? parseDate(/\b\d{1,2} [a-z]{3} \d{2,4} \d\d?:\d\d.*/i.exec(tail)?.[0] ?? ''))?.time;
}

/** The time on an mbox `From ` line. */
export function parseSeparator(line: string): number | undefined {
  return parseDate(/\b[a-z]{3} +\d{1,2} +\d\d?:\d\d.*/i.exec(line.slice(-80))?.[0] ?? '')?.time;
}
