/** Whether so many edits turn one word into the other. An edit adds, drops or changes a letter, or swaps two neighbours. */
export function isWithinEdits(a: readonly string[], b: readonly string[], edits: number, i = 0, j = 0): boolean {
  if (Math.abs(a.length - i - (b.length - j)) > edits) return false;
  while (i < a.length && a[i] === b[j]) {
    i++;
    j++;
  }
  if (i >= a.length || j >= b.length) return true;
  if (edits === 0) return false;
  const after = (ofA: number, ofB: number): boolean => isWithinEdits(a, b, edits - 1, i + ofA, j + ofB);
  return after(1, 1) || after(1, 0) || after(0, 1) || (a[i] === b[j + 1] && a[i + 1] === b[j] && after(2, 2));
}
