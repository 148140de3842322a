import { afterAll } from 'vitest';
import { engineAtScale } from '../support/engine-at-scale.ts';
import { newIndex } from './support.ts';

const { create, close } = newIndex();
afterAll(close);
engineAtScale('OpenSearch', create);
