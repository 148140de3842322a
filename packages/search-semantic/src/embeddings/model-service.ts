import { parseOptions } from '@mailkeep/core';
import { z } from 'zod';
import { type Service, type ServiceOptions, service, serviceShape } from '../service.js';
import type { Embeddings } from './embeddings.js';

type Model = Pick<Embeddings, 'model' | 'dimensions'>;

const optionsSchema = z.strictObject({
  ...serviceShape,
  model: z.string().min(1),
  dimensions: z.int().min(1).optional(),
});

/** Checks the options of a model's server, which takes its key as a bearer token. */
export function modelService(
  name: string,
  factory: string,
  options: ServiceOptions & Model,
): Model & { server: Service } {
  const { model, dimensions, apiKey, ...rest } = parseOptions(optionsSchema, options, `${factory} options`);
  return { model, dimensions, server: service(name, rest, apiKey ? { authorization: `Bearer ${apiKey}` } : {}) };
}
