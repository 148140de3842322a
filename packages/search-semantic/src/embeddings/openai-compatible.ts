import { MailkeepError } from '@mailkeep/core';
import { z } from 'zod';
import type { ServiceOptions } from '../service.js';
import type { Embeddings } from './embeddings.js';
import { modelService } from './model-service.js';
import { shortening } from './shortening.js';

/** What `openAiCompatible()` takes. The text of mail and of queries is sent to `url`. */
export interface OpenAiCompatibleOptions extends ServiceOptions {
  /** What comes before `/embeddings`, mostly ending in `/v1`. A query string is kept. */
  url: string;
  model: string;
  /** Shortens the vectors, for a model that was trained for it. */
  dimensions?: number;
}

const replySchema = z.object({ data: z.array(z.object({ index: z.int(), embedding: z.array(z.number()) })) });

/** Embeddings from an endpoint with the shape of OpenAI's `POST /v1/embeddings`. */
export function openAiCompatible(options: OpenAiCompatibleOptions): Embeddings {
  const { model, dimensions, server } = modelService('The embedding service', 'openAiCompatible', options);
  return {
    model,
    dimensions,
    embed: shortening(async (input, signal) => {
      const reply = await server.send(signal, 'POST', '/embeddings', {
        ...{ model, input, dimensions },
        encoding_format: 'float',
      });
      if (reply.status === 404) throw server.failure(reply, 'SEARCH_FAILED', 'Check url and model.');
      if ([400, 413, 422].includes(reply.status)) throw server.failure(reply, 'INVALID_INPUT');
      const data = server.read(reply, replySchema).data.toSorted((a, b) => a.index - b.index);
      if (data.every(({ index }, i) => index === i)) return data.map(({ embedding }) => embedding);
      throw new MailkeepError('SEARCH_FAILED', 'The embedding service did not say which vector is for which text.');
    }),
    close: server.close,
  };
}
