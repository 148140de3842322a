const MINUTE_MS = 60_000;

/**
 * Books a request, and gives how long it must wait so that no minute holds more than the budget. A token bucket
 * would let twice the budget through in its first minute.
 */
export function pace(perMinute: number): (now: number) => number {
  const starts: number[] = [];
  return (now) => {
    while ((starts[0] ?? now) <= now - MINUTE_MS) starts.shift();
    const start = starts.length < perMinute ? now : (starts.shift() ?? now) + MINUTE_MS;
    starts.push(start);
    return start - now;
  };
}
