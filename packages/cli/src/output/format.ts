import type { Email } from '@mailkeep/core';

export function formatNumber(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

export function count(value: number, singular: string, plural = `${singular}s`): string {
  return `${formatNumber(value)} ${value === 1 ? singular : plural}`;
}

export function formatBytes(bytes: number): string {
  const units = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];
  const power = Math.min(Math.floor(Math.log2(Math.max(1, bytes)) / 10), units.length - 1);
  return `${(bytes / 1024 ** power).toFixed(power === 0 ? 0 : 1)} ${units[power]}`;
}

export function formatDuration(ms: number): string {
  const seconds = Math.ceil(ms / 1000);
  const minutes = Math.floor(seconds / 60);
  const two = (value: number): string => String(value % 60).padStart(2, '0');
  if (minutes === 0) return `${seconds}s`;
  return minutes < 60 ? `${minutes}m${two(seconds)}s` : `${Math.floor(minutes / 60)}h${two(minutes)}m`;
}

/** To the minute, in UTC like the days of a query. */
export function formatTime(iso: string): string {
  return iso.slice(0, 16).replace('T', ' ');
}

export function formatAddress(name: string, email: string | null): string {
  return name && email ? `${name} <${email}>` : name || email || '';
}

export function senderOf({ senderName, senderEmail }: Email): string {
  return formatAddress(senderName, senderEmail) || '(no sender)';
}

export function subjectOf({ subject }: Email): string {
  return subject || '(no subject)';
}
