// A process that imports, for tests that kill it or run beside it: import.js PLACE PATH [STEP].
// With STEP, it kills itself at that boundary of a call to a plugin, plus a fraction of 20 ms.
import { files } from '@mailkeep/connector-files';
import { createArchive } from '@mailkeep/core';
import { openStorage } from './storage.js';

const [place, localFilePath, killAt] = process.argv.slice(2);
const kill = () => process.kill(process.pid, 'SIGKILL');
let steps = 0;

function step() {
  if (++steps !== Math.floor(killAt)) return;
  if (killAt % 1 === 0) kill();
  else setTimeout(kill, (killAt % 1) * 20);
}

const counted =
  (call) =>
  async (...args) => {
    step();
    const result = await call(...args);
    step();
    return result;
  };

const { store, blobs, search } = openStorage(place);
const archive = await createArchive({
  store: { ...store, write: counted(store.write) },
  blobs: { ...blobs, put: counted(blobs.put) },
  search: { ...search, index: counted(search.index) },
  connectors: [files()],
  workerThreads: 1,
});
const { id } = await archive.sources.create({ name: 'files', provider: 'file_import' }).catch(async (error) => {
  if (error.code !== 'CONFLICT') throw error;
  return (await archive.sources.list()).find(({ name }) => name === 'files');
});
const run = await archive.sources.sync(id, { providerConfig: { localFilePath } });
// The number of batches varies with the machine's load, so the step may not have come.
if (killAt) kill();
await archive.close();
console.log(JSON.stringify({ ...run, steps }));
