// A worker is a process that has called start(). Run as many as you like.
import { openArchive } from './open.js';

const archive = await openArchive();
archive.on('runFinished', ({ tenantId }) => console.log(`Worker ${process.pid} finished a run for ${tenantId}`));
archive.on('error', ({ error }) => console.error(error));
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => archive.close());
await archive.start();
