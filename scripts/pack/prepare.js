// For an install from a git URL npm runs `prepare` but not `prepack`. It also runs `prepare` for `npm ci` and `npx`
// in a clone, which need nothing; there, npm was started inside the checkout.
import { join, sep } from 'node:path';
import { root } from '../run.js';

if (!join(process.env.INIT_CWD ?? root, sep).startsWith(root)) await import('./prepack.js');
