// Builds the root package for use in the clone, and takes away the copies that packing made.
import { join } from 'node:path';
import { root } from '../run.js';
import { writeEntries } from './entries.js';

writeEntries(join(root, 'dist'));
