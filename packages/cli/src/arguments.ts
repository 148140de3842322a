import { InvalidArgumentError } from 'commander';

/** Refuses what an unset shell variable leaves behind: nothing, or the next flag. */
export function nonBlank(value: string): string {
  if (value.trim() === '' || value.startsWith('--')) throw new InvalidArgumentError('It needs a value.');
  return value;
}

/** Checked here as well as in the kernel, so that a wrong name leaves no empty archive behind. */
export function nameUpTo(maxLength: number): (value: string) => string {
  return (value) => {
    if (nonBlank(value).length <= maxLength && !/\p{Cc}/u.test(value)) return value;
    throw new InvalidArgumentError(`Expected at most ${maxLength} characters, and no control codes.`);
  };
}

export function wholeNumberFrom(min: number, max = Infinity): (value: string) => number {
  return (value) => {
    if (/^\d{1,15}$/.test(value) && Number(value) >= min && Number(value) <= max) return Number(value);
    throw new InvalidArgumentError(
      `Expected a whole number, ${max === Infinity ? `${min} or more` : `from ${min} to ${max}`}.`,
    );
  };
}

/** For a flag that may be repeated. */
export function each(value: string, earlier: string[] = []): string[] {
  return [...earlier, nonBlank(value)];
}
