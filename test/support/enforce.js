// A process that runs retention and purges: enforce.js PLACE STEP. It kills itself at that boundary of a call to a
// plugin, counted from 1; otherwise it prints the calls.
import { createArchive } from '@mailkeep/core';
import { openStorage } from './storage.js';

const [place, killAt] = process.argv.slice(2);
const calls = [];

function counted(plugin, ...names) {
  const step = (name) => calls.push(name) === Number(killAt) && process.kill(process.pid, 'SIGKILL');
  const wrap =
    (name) =>
    async (...args) => {
      step(name);
      const result = await plugin[name](...args);
      step(name);
      return result;
    };
  return { ...plugin, ...Object.fromEntries(names.map((name) => [name, wrap(name)])) };
}

const { store, blobs, search } = openStorage(place);
const archive = await createArchive({
  store: counted(store, 'write', 'scrub'),
  blobs: counted(blobs, 'delete', 'scrub'),
  search: counted(search, 'remove', 'scrub'),
  workerThreads: 1,
});
const ended = new Promise((resolve) => archive.on('retentionRunFinished', resolve));
await archive.retention.start();
await ended;
await archive.close();
console.log(JSON.stringify(calls));
