export const DAY_MS = 86_400_000;

/** ISO 8601 has four digits for the year. */
export const LAST_TIME = Date.UTC(9999, 11, 31);

export function isoTime(time: number): string;
export function isoTime(time: number | null): string | null;
export function isoTime(time: number | null): string | null {
  return time === null ? null : new Date(time).toISOString();
}

/** The last moment of a day such as `2024-01-31`, or an ISO time itself. */
export function endOf(iso: string): number {
  return Date.parse(iso) + (iso.includes('T') ? 0 : DAY_MS - 1);
}
