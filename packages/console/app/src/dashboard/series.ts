export interface Point {
  label: string;
  count: number;
}

/** A month, counted from the year 0. */
interface Month {
  at: number;
  count: number;
}

const MAX_BARS = 96;
const BULK = 0.95;
const DAY_MS = 86_400_000;
const MONTH = new Intl.DateTimeFormat(undefined, { year: 'numeric', month: 'short', timeZone: 'UTC' });
const DAY = new Intl.DateTimeFormat(undefined, { month: 'short', day: 'numeric', timeZone: 'UTC' });

export function total(items: { count: number }[]): number {
  return items.reduce((sum, { count }) => sum + count, 0);
}

export function toMonths(months: { month: string; count: number }[]): Month[] {
  return months.flatMap(({ month, count }) => {
    const parts = /^(\d{4})-(\d\d)$/.exec(month);
    return parts ? { at: Number(parts[1]) * 12 + Number(parts[2]) - 1, count } : [];
  });
}

function span(months: Month[]): number {
  return (months.at(-1)?.at ?? 0) - (months[0]?.at ?? 1) + 1;
}

/** A few wrong dates would squeeze all other mail into one bar. This leaves them out, if that halves the axis. */
export function withoutStrays(months: Month[]): Month[] {
  const at = (index: number): number => months[index]?.at ?? Number.NaN;
  const wanted = total(months) * BULK;
  let [first, last] = [0, months.length - 1];
  // The shortest stretch with the bulk of the mail…
  for (let start = 0, end = 0, sum = 0; start < months.length; sum -= months[start++]?.count ?? 0) {
    while (sum < wanted && end < months.length) sum += months[end++]?.count ?? 0;
    if (sum >= wanted && at(end - 1) - at(start) < at(last) - at(first)) [first, last] = [start, end - 1];
  }
  // …and whatever adjoins it within a year.
  while (at(first) - at(first - 1) <= 12) first--;
  while (at(last + 1) - at(last) <= 12) last++;
  const kept = months.slice(first, last + 1);
  return span(kept) * 2 <= span(months) ? kept : months;
}

/** With the gaps filled, in the smallest unit that gives few enough bars. */
export function byPeriod(months: Month[]): { unit: string; points: Point[] } {
  const units = [
    [1, 'month'],
    [12, 'year'],
    [120, 'decade'],
  ] as const;
  const [size, unit] = units.find(([each]) => span(months) / each <= MAX_BARS) ?? [1200, 'century'];
  const counts = new Map<number, number>();
  for (const { at, count } of months) {
    const period = Math.floor(at / size);
    counts.set(period, (counts.get(period) ?? 0) + count);
  }
  const points: Point[] = [];
  const end = Math.max(...counts.keys());
  for (let period = Math.min(...counts.keys()); period <= end; period++) {
    const year = Math.floor((period * size) / 12);
    const label =
      size === 1 ? MONTH.format(new Date(0).setUTCFullYear(year, period % 12)) : `${year}${size > 12 ? 's' : ''}`;
    points.push({ label, count: counts.get(period) ?? 0 });
  }
  return { unit, points };
}

/** The last 30 days in UTC. The server's clock counts where it is ahead of the browser's. */
export function byDay(history: { date: string; count: number }[]): Point[] {
  const counts = new Map(history.map(({ date, count }) => [Date.parse(date), count]));
  const today = Math.max(Math.floor(Date.now() / DAY_MS) * DAY_MS, ...counts.keys());
  return Array.from({ length: 30 }, (_, index) => {
    const day = today - (29 - index) * DAY_MS;
    return { label: DAY.format(day), count: counts.get(day) ?? 0 };
  });
}
