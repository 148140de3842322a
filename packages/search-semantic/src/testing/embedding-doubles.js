import { crc32 } from 'node:zlib';
import { refuse, serve } from './serve.js';
import { loadSpec } from './spec.js';

const checkOllama = loadSpec('ollama.openapi.yaml');
const SIZE = 64;
const CONTEXT = 3000;

/** A unit vector in which texts that share words are near. A `size` above the model's is ignored. */
export function wordVector(text, size = SIZE) {
  const vector = Array(Math.min(size, SIZE)).fill(0);
  for (const word of text.toLowerCase().split(/\W+/)) vector[crc32(word) % vector.length]++;
  const length = Math.hypot(...vector);
  return vector.map((value) => value / length);
}

/** Has the model `words`. */
export function ollamaDouble() {
  return serve({
    checkSpec: checkOllama,
    errorBody: (error) => ({ error }),
    answer({ method, url, body }) {
      if (method !== 'POST' || url.pathname !== '/api/embed') refuse(404, 'page not found');
      const { model, input, truncate = true, dimensions } = body;
      const texts = input === '' ? [] : [input].flat();
      if (texts.some((text) => typeof text !== 'string')) refuse(400, 'invalid input type');
      if (model !== 'words') refuse(404, `model "${model}" not found, try pulling it first`);
      if (!truncate && texts.some((text) => text.length > CONTEXT)) refuse(400, 'input exceeds the context length');
      const embeddings = texts.map((text) => wordVector(text.slice(0, CONTEXT), dimensions));
      return { model, embeddings, total_duration: 2000, load_duration: 1000, prompt_eval_count: texts.length };
    },
  });
}

/** Has the model `words` and the key `key`. It refuses a long text or a special token, and answers in reverse order, as `index` allows. */
export function openAiDouble(alter = (data) => data) {
  return serve({
    errorBody: (message) => ({ error: { message, type: 'invalid_request_error' } }),
    answer({ method, url, headers, body }) {
      if (method !== 'POST' || url.pathname !== '/v1/embeddings') refuse(404, 'Unknown URL');
      if (headers.authorization !== 'Bearer key') refuse(401, `Incorrect API key: ${headers.authorization}`);
      const { model, input, dimensions } = body;
      if (model !== 'words') refuse(404, `The model ${model} does not exist`);
      if (dimensions > SIZE) refuse(400, 'Invalid value for dimensions');
      if (
        input.length > 2048 ||
        input.some((text) => text === '' || !text.isWellFormed() || text.includes('<|endoftext|>'))
      )
        refuse(400, 'Invalid input');
      if (input.some((text) => text.length > CONTEXT)) refuse(400, 'The maximum context length is exceeded');
      const data = input.map((text, index) => ({
        object: 'embedding',
        index,
        embedding: wordVector(text, dimensions),
      }));
      return { object: 'list', model, data: alter(data.reverse()) };
    },
  });
}
