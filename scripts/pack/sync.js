// Brings the root's version and dependencies in step with the packages that it carries.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../run.js';
import { derivedFields } from './manifest.js';

const path = join(root, 'package.json');
writeFileSync(path, `${JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), ...derivedFields() }, null, 2)}\n`);
