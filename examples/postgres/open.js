import { createArchive, files } from 'mailkeep';
import { postgres } from 'mailkeep/store-postgres';

/** Every process opens the archive with the same options. */
export function openArchive() {
  const url = process.env.DATABASE_URL;
  if (!url) throw new Error('Set DATABASE_URL to postgres://user:password@host/database.');
  return createArchive({
    ...postgres({ url }),
    connectors: [files()],
    // Workers look for work every second. With `queue: bullmq(…)` they are told of it, and the default will do.
    maintenanceCron: '* * * * * *',
  });
}
