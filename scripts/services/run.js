// Runs the suites that need servers: run.js [SUITE [vitest arguments]]. See docs/testing.md.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { startOllama } from './ollama.js';
import { startOpensearch } from './opensearch.js';
import { startPgbouncer, startPostgres, startRedis, startS3 } from './servers.js';
import { startTika } from './tika.js';

const ROOT = join(import.meta.dirname, '../..');
/** In the order in which they start. */
const SERVERS = {
  postgres: startPostgres,
  pgbouncer: startPgbouncer,
  redis: startRedis,
  s3: startS3,
  tika: startTika,
  opensearch: startOpensearch,
  ollama: startOllama,
};
/** The servers of each vitest project. A test that breaks a server starts its own. */
const SUITES = {
  'store-postgres': ['postgres', 'pgbouncer'],
  'store-s3': ['s3'],
  'queue-bullmq': ['redis'],
  'sink-s3': ['s3'],
  'sink-syslog': [],
  'sink-kafka': [],
  console: [],
  'extractor-tika': ['tika'],
  'search-opensearch': ['postgres', 'opensearch'],
  'search-semantic': ['ollama'],
  dovecot: [],
  core: ['postgres'],
  openapi: [],
  packing: [],
  cluster: ['postgres', 's3'],
};

const [name, ...rest] = process.argv.slice(2);
const chosen = name ? [name.replace(/^(@mailkeep|packages)\//, '')] : Object.keys(SUITES);
if (!chosen.every((suite) => suite in SUITES)) {
  console.error(`There is no suite ${name}. The suites are ${Object.keys(SUITES).join(', ')}.`);
  process.exit(2);
}

const env = { ...process.env };
const urls = {};
const started = [];
let vitest;
// Ctrl-C ends vitest, and the servers are then stopped as usual.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => vitest?.kill(signal));
try {
  for (const [server, start] of Object.entries(SERVERS)) {
    if (!chosen.some((suite) => SUITES[suite].includes(server))) continue;
    const variable = `MAILKEEP_TEST_${server.toUpperCase()}_URL`;
    if (!env[variable]) {
      started.push(await start(urls));
      env[variable] = started.at(-1).url;
    }
    urls[server] = env[variable];
  }
  const args = [
    'run',
    '--config',
    'vitest.services.config.ts',
    ...chosen.map((suite) => `--project=${suite}`),
    ...rest,
  ];
  vitest = spawn(process.execPath, [join(ROOT, 'node_modules/vitest/vitest.mjs'), ...args], {
    cwd: ROOT,
    env,
    stdio: 'inherit',
  });
  process.exitCode = (await once(vitest, 'exit'))[0] ?? 1;
} finally {
  for (const server of started.reverse()) await server.stop();
}
