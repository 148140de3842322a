const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' });

export function formatNumber(value: number): string {
  return value.toLocaleString();
}

/** `count(2, 'message')` is "2 messages". */
export function count(value: number, one: string, many = `${one}s`): string {
  return `${formatNumber(value)} ${value === 1 ? one : many}`;
}

export function formatBytes(bytes: number): string {
  const step = Math.min(4, Math.max(0, Math.floor(Math.log10(bytes || 1) / 3)));
  const value = bytes / 1000 ** step;
  return `${value.toLocaleString(undefined, { maximumFractionDigits: value < 10 ? 1 : 0 })} ${['B', 'kB', 'MB', 'GB', 'TB'][step]}`;
}

/** In the browser's time zone. */
export function formatTime(iso: string | null | undefined): string {
  return iso ? TIME.format(new Date(iso)) : '–';
}

export function formatDay(iso: string | null | undefined): string {
  return iso ? DAY.format(new Date(iso)) : '–';
}

/** Always in days, since leap years make 3,650 days end before ten years do. */
export function formatPeriod(days: number): string {
  return count(days, 'day') + (days >= 730 ? ` (about ${Math.round(days / 365.25)} years)` : '');
}

/** `pending_auth` and `pendingAuth` are "Pending auth". */
export function humanise(name: string): string {
  const words = name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}
