import { afterAll } from 'vitest';
import { engineAtScale } from '../../../test/support/engine-at-scale.ts';
import { meilisearch } from './index.js';
import { startEngine } from './testing/engine.js';

const engine = await startEngine();
afterAll(engine.close);

engineAtScale('Meilisearch', () => meilisearch(engine.options));
