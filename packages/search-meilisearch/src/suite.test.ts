import { searchSuite } from '@mailkeep/testkit';
import { meilisearch } from './index.js';
import { startEngine } from './testing/engine.js';

searchSuite('meilisearch', async () => {
  const { options, close } = await startEngine();
  return { create: () => meilisearch(options), close };
});
