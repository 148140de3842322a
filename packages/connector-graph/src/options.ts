import { type HttpOptions, httpOptionsShape } from '@mailkeep/connector-kit';
import { z } from 'zod';

/** The URLs are the host's to choose: as settings, they would let a source's owner send requests anywhere. */
export interface GraphOptions extends HttpOptions {
  /** Replaces the login service of every cloud. */
  loginUrl?: string;
  /** Replaces Graph of every cloud. Without `/v1.0`. */
  graphUrl?: string;
}

const baseUrl = z
  .url({ protocol: /^https?$/ })
  .transform((url) => url.replace(/\/$/, ''))
  .optional();

export const optionsSchema = z.strictObject({ ...httpOptionsShape, loginUrl: baseUrl, graphUrl: baseUrl });
