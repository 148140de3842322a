import { expect, it } from 'vitest';
import { decideSentAt } from './sent-at.js';

const at = (day) => Date.parse(day);

it.each([
  ['a plausible Date', '2020-01-01', ['2020-01-02'], '2021-01-01', '2020-01-01', 'date'],
  ['a Date without Received', '1971-01-01', [], null, '1971-01-01', 'date'],
  ['a Date near one Received of several', '2010-01-01', ['2020-01-01', '2010-12-31'], null, '2010-01-01', 'date'],
  ['a Date a year from every Received', '2010-01-01', ['2011-01-01', '2012-01-01'], null, '2012-01-01', 'received'],
  ['a Date before 1971', '1970-12-31', [], '2021-01-01', '2021-01-01', 'source'],
  ['a Date in the future', '2024-01-02', ['2023-12-31'], null, '2023-12-31', 'received'],
  ['a Received in the future', null, ['2030-01-01', '2020-01-01'], null, '2020-01-01', 'received'],
  ['an old Date and a Received from a fast clock', '2007-01-01', ['2024-01-01T05:00Z'], null, '2024-01-01', 'received'],
  ['a good Date beside only impossible Received times', '2020-01-01', ['1970-01-01'], null, '2020-01-01', 'date'],
  ['a source time of zero', null, [], '1970-01-01', '2024-01-01', 'archived'],
  ['nothing', null, [], null, '2024-01-01', 'archived'],
])('dates a message with %s', (_, date, received, source, sentAt, sentAtSource) => {
  const times = {
    date: date ? { time: at(date), offset: 60 } : undefined,
    receivedTimes: received.map(at),
    sourceTimes: [source && at(source)],
    archivedAt: at('2024-01-01'),
  };
  expect(decideSentAt(times)).toMatchObject({
    sentAt: at(sentAt),
    sentAtSource,
    sentAtOffset: sentAtSource === 'date' ? 60 : null,
  });
});
