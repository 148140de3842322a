import { cp } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { library } from '../../tsup.base.ts';

export default {
  ...library({ index: 'src/index.ts', worker: 'src/worker.ts' }),
  // The CMaps and their licence are under 2 MB of a package that would cost users 70 MB.
  onSuccess: async () => {
    const pdfjs = dirname(createRequire(import.meta.url).resolve('pdfjs-dist/package.json'));
    await cp(join(pdfjs, 'cmaps'), 'dist/cmaps', { recursive: true });
  },
};
