export type { Embeddings } from './embeddings/embeddings.js';
export { type OllamaOptions, ollama } from './embeddings/ollama.js';
export { type OpenAiCompatibleOptions, openAiCompatible } from './embeddings/openai-compatible.js';
export { type QdrantOptions, qdrant } from './qdrant/qdrant.js';
export { type SemanticOptions, semantic } from './semantic.js';
export type { Vectors } from './vectors.js';
