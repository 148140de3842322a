import { open } from './archive.js';
import { mail } from './mail.js';

export const DAY = 86_400_000;
export const START = Date.UTC(2030, 0, 1, 12);

/** An archive whose clock the test moves. `add` archives a message that was sent so many days ago. */
export async function openTimed(options = {}, more = undefined) {
  const time = { now: START };
  const own = (plugins) => ({
    clock: () => new Date(time.now),
    ...(typeof options === 'function' ? options(plugins) : options),
  });
  const opened = await open(own, more);
  const add = (subject, days, { body, headers, ...envelope } = {}) =>
    opened.archive.ingest(
      mail(subject, body, { Date: new Date(time.now - days * DAY).toUTCString(), ...headers }),
      envelope,
    );
  return { ...opened, time, add };
}

let count = 0;
export const policy = (retentionPeriodDays, more) => ({
  name: `Policy ${++count}`,
  priority: 1,
  retentionPeriodDays,
  actionOnExpiry: 'delete_permanently',
  ...more,
});

export const when = (field, operator, value) => ({
  conditions: { logicalOperator: 'AND', rules: [{ field, operator, value }] },
});

/** A search engine that fails while `state.isDown`. */
export function flaky(search, state) {
  const guard =
    (name) =>
    (...args) =>
      state.isDown ? Promise.reject(new Error('down')) : search[name](...args);
  return { ...search, identity: guard('identity'), index: guard('index'), remove: guard('remove') };
}

export const stored = async (archive) =>
  (await archive.messages.list({ limit: 1000 })).items.map(({ subject }) => subject).sort();
