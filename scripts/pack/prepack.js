// Makes the root package whole: builds it, and copies in the workspaces that it carries.
import { join } from 'node:path';
import { npm, root } from '../run.js';
import { carry } from './carried.js';

npm('run', 'build');
carry(join(root, 'dist'));
