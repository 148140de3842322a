import type { S3Client } from '@aws-sdk/client-s3';
import { z } from 'zod';

/** The bucket in which `s3Blobs()` keeps the blobs, on AWS or a service with the same API. */
export interface S3BlobsOptions {
  /** It must exist. */
  bucket: string;
  /** Put before each key. Default: `mailkeep/`. */
  prefix?: string;
  /** The host's own client, instead of the four options below. It is left open. */
  client?: S3Client;
  /** For a service other than AWS. */
  endpoint?: string;
  /** Default: `us-east-1` with an endpoint, and otherwise the AWS SDK's. */
  region?: string;
  /** Default: the AWS SDK's chain of providers. */
  credentials?: { accessKeyId: string; secretAccessKey: string; sessionToken?: string };
  /** Default: true with an endpoint. */
  forcePathStyle?: boolean;
  /** Locks each new blob. The bucket must have Object Lock enabled. */
  objectLock?: { mode: 'GOVERNANCE' | 'COMPLIANCE'; retainDays: number };
  /** Requests at once in a call. Default: 16. */
  concurrency?: number;
}

export const optionsSchema = z
  .strictObject({
    bucket: z.string().min(1),
    prefix: z.string().max(900).default('mailkeep/'),
    client: z.custom<S3Client>((value) => typeof Object(value).send === 'function', 'Expected an S3Client').optional(),
    endpoint: z.url({ protocol: /^https?$/ }).optional(),
    region: z.string().min(1).optional(),
    // Not strict: the SDK adds fields to credentials that it has used.
    credentials: z
      .object({ accessKeyId: z.string(), secretAccessKey: z.string(), sessionToken: z.string().optional() })
      .optional(),
    forcePathStyle: z.boolean().optional(),
    objectLock: z
      .strictObject({ mode: z.enum(['GOVERNANCE', 'COMPLIANCE']), retainDays: z.number().positive().max(36_500) })
      .optional(),
    concurrency: z.int().min(1).default(16),
  })
  .refine(
    ({ client, endpoint, region, credentials, forcePathStyle }) =>
      !client || [endpoint, region, credentials, forcePathStyle].every((option) => option === undefined),
    'Give either a client, or the options to make one',
  );
