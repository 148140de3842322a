const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
/** RFC 5322, section 4.3, and central Europe, in hours. Any other name counts as UTC. */
const ZONES: Record<string, number> = {
  ...{ EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7 },
  ...{ CET: 1, CEST: 2, MET: 1, MEST: 2 },
};

const WEEKDAY = '(?:mon|tue|wed|thu|fri|sat|sun),?';
const MONTH = `(?<month>${MONTHS.join('|')})`;
const DAY = '(?<day>\\d\\d?)';
const TIME = '(?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<second>\\d\\d))?';
const YEAR = '(?<year>\\d{4})';
const ZONE = '(?:(?:gmt)?[+-]\\d\\d:?\\d\\d|[a-z]{1,5}(?: dst)?)';
const END = `(?: (?<zone>${ZONE}))?(?: remote from \\S+| \\(.*\\))?$`;
const DATES = [
  new RegExp(` ${WEEKDAY} ${MONTH} ${DAY} ${TIME}(?: (?<innerZone>${ZONE}))? ${YEAR}${END}`, 'i'),
  new RegExp(` ${WEEKDAY} ${DAY} ${MONTH} ${YEAR} ${TIME}${END}`, 'i'),
];

/** What a line that starts with `From ` says (RFC 4155, appendix A). */
export interface FromLine {
  /** Everything between `From ` and the date. */
  sender: string;
  isDated: boolean;
  /** Left out where the date is a placeholder. */
  time?: Date;
  /** `From mboxrd@z <asctime>`: the writer declares its dialect. */
  isMboxrd: boolean;
  /** The fixed line that begins the output of `git format-patch`. */
  isGitPatch: boolean;
}

export function parseFromLine(line: string): FromLine {
  const text = line.slice('From'.length).replace(/\s+/g, ' ').trimEnd();
  const date = DATES[0]?.exec(text) ?? DATES[1]?.exec(text);
  const sender = text.slice(0, date?.index).trim();
  const isGitPatch = /^ [0-9a-f]{7,64} Mon Sep 17 00:00:00 2001$/.test(text);
  const time = date?.groups && !isGitPatch ? timeOf(date.groups) : undefined;
  return { sender, isDated: Boolean(date), time, isMboxrd: Boolean(date) && sender === 'mboxrd@z', isGitPatch };
}

function timeOf({
  year,
  month = '',
  day,
  hour,
  minute,
  second,
  zone,
  innerZone,
}: Record<string, string>): Date | undefined {
  const monthIndex = MONTHS.indexOf(month.toLowerCase());
  const local = Date.UTC(Number(year), monthIndex, Number(day), Number(hour), Number(minute), Number(second ?? 0));
  // Writers without a time give the start of 1970.
  if (Number(year) <= 1970 || new Date(local).getUTCDate() !== Number(day)) return undefined;
  return new Date(local - offsetMinutes(innerZone ?? zone ?? '') * 60_000);
}

function offsetMinutes(zone: string): number {
  const [, sign, hours, minutes] = /([+-])(\d\d):?(\d\d)/.exec(zone) ?? [];
  if (sign) return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
  const [name = '', summer] = zone.toUpperCase().split(' ');
  return ((ZONES[name] ?? 0) + (summer ? 1 : 0)) * 60;
}
