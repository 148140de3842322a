import type { ReactNode } from 'react';
import { count, formatNumber } from '../format';
import { Facts } from '../ui/page';
import { type Point, total } from './series';

/** The next round number whose half is whole. */
function axisTop(highest: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(highest, 1)));
  const tops = [1, 1.5, 2, 3, 4, 6, 8, 10].map((step) => step * power);
  return tops.find((top) => top >= highest && top % 2 === 0) ?? highest;
}

/** Messages over time. The numbers below it serve those who cannot see it, or have no pointer. */
export function Columns({ label, points }: { label: string; points: Point[] }): ReactNode {
  const peak = points.reduce((best, point) => (point.count > best.count ? point : best));
  const top = axisTop(peak.count);
  const middle = points.length > 4 ? [Math.floor(points.length / 2)] : [];
  const ticks = [...new Set([0, ...middle, points.length - 1])].map((index) => points[index]?.label);
  const summary = `${label}: ${count(total(points), 'message')} from ${ticks[0]} to ${ticks.at(-1)}. Most in ${peak.label}: ${formatNumber(peak.count)}.`;
  return (
    <>
      <div className="chart" role="img" aria-label={summary}>
        <div className="chart-scale">
          {[top, top / 2, 0].map((value) => (
            <span key={value}>{formatNumber(value)}</span>
          ))}
        </div>
        <div className="chart-plot">
          {points.map((point) => (
            <div key={point.label} title={`${point.label}: ${count(point.count, 'message')}`}>
              {point.count > 0 && <div style={{ height: `${(100 * point.count) / top}%` }} />}
            </div>
          ))}
        </div>
        <div className="chart-ticks">
          {ticks.map((tick) => (
            <span key={tick}>{tick}</span>
          ))}
        </div>
      </div>
      <details className="chart-numbers">
        <summary className="muted">Show the numbers</summary>
        <Facts items={points.map((point) => [point.label, point.count > 0 && formatNumber(point.count)])} />
      </details>
    </>
  );
}

interface Share {
  key: string;
  name: ReactNode;
  value: number;
}

/** Names and numbers as text, each over a bar that compares it with the largest. */
export function Shares({ rows, format }: { rows: Share[]; format(value: number): string }): ReactNode {
  const largest = Math.max(1, ...rows.map(({ value }) => value));
  return (
    <ul className="chart-shares">
      {rows.map(({ key, name, value }) => (
        <li key={key}>
          <span className="cut">{name}</span>
          <span>{format(value)}</span>
          <div style={{ width: `${(100 * value) / largest}%` }} />
        </li>
      ))}
    </ul>
  );
}
