// A second process on the same archive: racer.js SCHEMA. It deletes each message that its parent names, and answers.
import { createArchive } from '@mailkeep/core';
import { postgres } from '@mailkeep/store-postgres';

const storage = postgres({ url: process.env.MAILKEEP_TEST_POSTGRES_URL, schema: process.argv[2] });
const archive = await createArchive({ ...storage, enableDeletion: true, workerThreads: 1 });
process.on('message', async ({ tenantId, id }) => {
  const outcome = await archive
    .tenant(tenantId)
    .messages.delete(id)
    .then(
      () => 'deleted',
      ({ code }) => code,
    );
  process.send({ id, outcome });
});
process.on('disconnect', () => archive.close());
process.send('ready');
