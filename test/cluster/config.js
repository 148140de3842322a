// The configuration of every process in the cluster test.
import { bullmq } from '@mailkeep/queue-bullmq';
import { postgres } from '@mailkeep/store-postgres';
import { s3Blobs } from '@mailkeep/store-s3';

export function configure({ postgresUrl, redisUrl, s3 }) {
  return {
    ...postgres({ url: postgresUrl }),
    blobs: s3Blobs(s3),
    queue: bullmq({ url: redisUrl, checkIntervalMs: 1000 }),
    secret: 'the secret of the cluster',
    encryption: true,
    maintenanceCron: '*/2 * * * * *',
    workerThreads: 1,
  };
}

export default process.env.CLUSTER && configure(JSON.parse(process.env.CLUSTER));
