import { defineConfig } from 'tsup';

/** The build of every package: ESM, with declarations for the `index` entry alone. */
export function library(entry: { index: string } & Record<string, string>): ReturnType<typeof defineConfig> {
  return defineConfig({
    entry,
    format: 'esm',
    target: 'node20',
    dts: { entry: { index: entry.index } },
    sourcemap: true,
    clean: true,
    removeNodeProtocol: false,
  });
}
