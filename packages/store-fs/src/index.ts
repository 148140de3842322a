export { type FsBlobsOptions, fsBlobs } from './fs-blobs.js';
