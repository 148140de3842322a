import { defineConfig } from 'tsup';

/** The build of every package: ESM, with declarations for every entry but a thread's. */
export function library(entry: Record<string, string>): ReturnType<typeof defineConfig> {
  return defineConfig({
    entry,
    format: 'esm',
    target: 'node20',
    dts: { entry: Object.fromEntries(Object.entries(entry).filter(([name]) => name !== 'worker')) },
    sourcemap: true,
    clean: true,
    removeNodeProtocol: false,
  });
}
