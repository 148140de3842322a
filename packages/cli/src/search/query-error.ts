import type { MailkeepError } from '@mailkeep/core';
import { CliError, codeOf } from '../errors.js';
import { styled } from '../output/line.js';
import { cut, widthOf } from '../output/width.js';

/** For `catch`: shows an invalid query with a caret under the place where it goes wrong. */
export function pointIntoQuery(query: string, width = 120): (error: unknown) => never {
  return (error) => {
    if (codeOf(error) !== 'INVALID_QUERY') throw error;
    const { message, position = 0 } = error as MailkeepError;
    const before = ['  ', cut(query.slice(0, position), Math.max(10, width - 30), 'start')];
    throw new CliError('INVALID_QUERY', message, [
      cut([before, query.slice(position)], width),
      [' '.repeat(widthOf(before)), styled('bad', '^')],
    ]);
  };
}
