import { program } from './system.js';

/** The options of Playwright's `chromium.launch`, for the Chromium on the path. It talks only to the pages it is sent to. */
export function chromiumOptions() {
  const quiet = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map((name) => `--disable-${name}`);
  return { executablePath: program('chromium', 'chromium'), args: [...quiet, '--no-first-run'] };
}
