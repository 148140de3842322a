import { join } from 'node:path';
import { createArchive, inProcessQueue } from '@mailkeep/core';
import { expect, it } from 'vitest';
import { folder } from '../support/archive.ts';
import { sized } from '../support/size.ts';
import { openStorage } from '../support/storage.js';
import { expectSound } from './checks.ts';
import { mboxOf, optionsOf, PHASES } from './scenario.js';

const COUNT = 5;
/** The short version fails every so many calls. */
const STRIDE = sized(37, 1);
const STREAMS = ['get', 'list', 'scan'];

/** Makes the call that `fault.countdown` names fail. A stream fails before its first piece, or after its last. */
function failing(plugin, fault) {
  const wrap = (name) => {
    const failer = () => {
      const isDue = --fault.countdown === 0;
      if (isDue) fault.call = `${plugin.name}.${name}`;
      return (when) => {
        if (isDue && when === fault.when) throw new Error('injected');
      };
    };
    if (STREAMS.includes(name)) {
      return async function* (...args) {
        const fail = failer();
        fail('before');
        yield* plugin[name](...args);
        fail('after');
      };
    }
    return async (...args) => {
      const fail = failer();
      fail('before');
      const result = await plugin[name](...args);
      fail('after');
      return result;
    };
  };
  const names = Object.keys(plugin).filter((name) => typeof plugin[name] === 'function' && name !== 'close');
  return { ...plugin, ...Object.fromEntries(names.map((name) => [name, wrap(name)])) };
}

it.each(['before', 'after'])(
  'ends complete when any one call to a plugin fails %s it takes effect',
  { timeout: 3_600_000 },
  async (when) => {
    const mbox = join(folder({ 'all.mbox': mboxOf(COUNT) }), 'all.mbox');
    const failed = [];
    // In each round, every phase has its own call of that number fail.
    for (let turn = sized(when === 'before' ? 6 : 19, 1), isBusy = true; isBusy; turn += STRIDE) {
      isBusy = false;
      const fault = { when, countdown: 0 };
      const withFault = async (work) => {
        Object.assign(fault, { countdown: turn, call: undefined });
        const outcome = await work().catch((error) => {
          expect(error.message, `${fault.call} in turn ${turn}`).toMatch(/injected/);
          return error;
        });
        fault.countdown = 0;
        if (fault.call) failed.push(fault.call);
        isBusy ||= fault.call !== undefined;
        return outcome instanceof Error ? work() : outcome;
      };

      const place = folder();
      let plugins;
      const archive = await withFault(() => {
        plugins = { ...openStorage(place), queue: inProcessQueue() };
        const faulty = Object.entries(plugins).map(([name, plugin]) => [name, failing(plugin, fault)]);
        return createArchive({ ...Object.fromEntries(faulty), ...optionsOf(COUNT), encryption: true });
      });
      try {
        for (const [phase, run] of Object.entries(PHASES)) {
          await withFault(() => run(archive, mbox, () => {}));
          if (fault.call)
            await expectSound({ archive, ...plugins }, phase, COUNT, `${phase}: ${fault.call} in turn ${turn}`);
        }
      } finally {
        await archive.close();
      }
    }
    expect(failed.length).toBeGreaterThan(sized(5, 200));
    console.log(`${failed.length} calls failed ${when}: ${[...new Set(failed)].sort().join(', ')}`);
  },
);
