import { z } from 'zod';
import type { ServiceOptions } from '../service.js';
import type { Embeddings } from './embeddings.js';
import { modelService } from './model-service.js';
import { shortening } from './shortening.js';

/** What `ollama()` takes. The text of mail and of queries is sent to `url`. */
export interface OllamaOptions extends ServiceOptions {
  /** Such as `nomic-embed-text`. The server must have pulled it. */
  model: string;
  /** Shortens the vectors, for a model that was trained for it. */
  dimensions?: number;
}

const replySchema = z.object({ embeddings: z.array(z.array(z.number())) });

/** Embeddings from an Ollama server. */
export function ollama(options: OllamaOptions): Embeddings {
  const { model, dimensions, server } = modelService('Ollama', 'ollama', options);
  return {
    model,
    dimensions,
    embed: shortening(async (input, signal) => {
      const reply = await server.send(signal, 'POST', '/api/embed', { model, input, dimensions, truncate: true });
      if (reply.status === 404) throw server.failure(reply, 'SEARCH_FAILED', `Check url, or run: ollama pull ${model}`);
      if (reply.status === 400 || reply.status === 413) throw server.failure(reply, 'INVALID_INPUT');
      return server.read(reply, replySchema).embeddings;
    }),
    close: server.close,
  };
}
