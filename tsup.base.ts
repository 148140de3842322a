import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Options } from 'tsup';

type Plugin = NonNullable<Options['esbuildPlugins']>[number];

/**
 * The build of every package: ESM, with declarations for every entry but a thread's.
 *
 * Node.js takes about a millisecond for each module that it loads, again in every thread. `inlined` names the libraries
 * of many small files that would otherwise make up most of the time to start.
 */
export function library(entry: Record<string, string>, inlined: string[] = []): Options {
  return {
    entry,
    format: 'esm',
    target: 'node20',
    dts: {
      entry: Object.fromEntries(Object.entries(entry).filter(([name]) => name !== 'worker')),
      // npm run typecheck checks all packages at once, in a fraction of the time.
      compilerOptions: { noCheck: true },
    },
    sourcemap: true,
    clean: true,
    removeNodeProtocol: false,
    ...(inlined.length > 0 && {
      noExternal: inlined,
      esbuildPlugins: [licences],
      // For those that are CommonJS.
      banner: {
        js: "import { createRequire as requireAt } from 'node:module'; const require = requireAt(import.meta.url);",
      },
    }),
  };
}

/** Ships the licence of each library that is inlined. */
const licences: Plugin = {
  name: 'licences',
  setup(build) {
    build.initialOptions.metafile = true;
    build.onEnd(({ metafile }) => {
      const roots = Object.keys(metafile?.inputs ?? {}).flatMap(
        (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
      );
      const texts = [...new Set(roots)].sort().map((root) => {
        const { name, version, license } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
        const file = readdirSync(root).find((each) => /^licen[cs]e/i.test(each));
        return `${name} ${version} (${license})\n\n${file ? readFileSync(join(root, file), 'utf8') : ''}`;
      });
      mkdirSync('dist', { recursive: true });
      writeFileSync('dist/licenses.txt', texts.join('\n\n'));
    });
  },
};
