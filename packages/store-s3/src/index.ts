export type { S3BlobsOptions } from './options.js';
export { s3Blobs } from './s3-blobs.js';
