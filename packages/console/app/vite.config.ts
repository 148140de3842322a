import { readFileSync } from 'node:fs';
import { defineConfig } from 'vite';

export default defineConfig({
  // Relative addresses let the build be served at any path.
  base: './',
  build: {
    outDir: '../dist/app',
    emptyOutDir: true,
    // The policy allows no data: address.
    assetsInlineLimit: 0,
    license: { fileName: 'licenses.txt' },
    rollupOptions: { onwarn: (warning, warn) => warning.code === 'MODULE_LEVEL_DIRECTIVE' || warn(warning) },
  },
  plugins: [
    {
      name: 'mail-remote',
      // The same frame, which the server gives another policy.
      generateBundle() {
        const source = readFileSync(new URL('public/mail.html', import.meta.url));
        this.emitFile({ type: 'asset', fileName: 'mail-remote.html', source });
      },
    },
  ],
  server: { proxy: { '/api': { target: process.env.MAILKEEP_URL ?? 'http://127.0.0.1:3000' } } },
});
