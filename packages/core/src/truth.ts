/** `undefined`: it cannot be told. */
export type Truth = boolean | undefined;

function firstThatIs<T>(deciding: boolean, items: readonly T[], test: (item: T) => Truth): Truth {
  let result: Truth = !deciding;
  for (const item of items) {
    const truth = test(item);
    if (truth === deciding) return deciding;
    if (truth === undefined) result = undefined;
  }
  return result;
}

export function anyTrue<T>(items: readonly T[], test: (item: T) => Truth): Truth {
  return firstThatIs(true, items, test);
}

export function allTrue<T>(items: readonly T[], test: (item: T) => Truth): Truth {
  return firstThatIs(false, items, test);
}
