// Each installs its server if it is missing, starts it on loopback, and gives its `url`, `restart` and `stop`.
import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { answers, condaProgram, launch, place, program, pythonProgram, UNPRIVILEGED } from './system.js';

export async function startPostgres() {
  const [initdb, postgres, isReady] = ['initdb', 'postgres', 'pg_isready'].map((name) => program(name, 'postgresql'));
  const at = await place(UNPRIVILEGED);
  // A linguistic collation, as most databases have, shows whatever depends on the order of bytes.
  const locale = ['--encoding=UTF8', '--locale=C', '--locale-provider=icu', '--icu-locale=en-US'];
  execFileSync(initdb, ['-D', 'data', '-U', 'mailkeep', '--auth=trust', '--no-sync', ...locale], {
    ...at.owner,
    cwd: at.dir,
  });
  const server = await launch(at, postgres, ['-D', 'data', '-p', at.port, '-h', '127.0.0.1', '-k', at.dir], {
    signal: 'SIGINT',
    isReady: () => spawnSync(isReady, ['-h', '127.0.0.1', '-p', String(at.port)]).status === 0,
  });
  return { ...server, url: `postgres://mailkeep@127.0.0.1:${at.port}/postgres` };
}

/** A transaction pooler in front of PostgreSQL, with so few connections that clients share them. */
export async function startPgbouncer({ postgres }) {
  const pgbouncer = program('pgbouncer', 'pgbouncer');
  const { hostname, port, username, password, pathname } = new URL(postgres);
  const at = await place(UNPRIVILEGED);
  const login = `user=${username}${password && ` password=${decodeURIComponent(password)}`}`;
  const settings = [
    '[databases]',
    `pooled = host=${hostname} port=${port || 5432} dbname=${pathname.slice(1)} ${login}`,
    '[pgbouncer]',
    ...['listen_addr = 127.0.0.1', `listen_port = ${at.port}`, 'unix_socket_dir =', 'auth_type = any'],
    ...['pool_mode = transaction', 'default_pool_size = 3', 'server_round_robin = 1'],
  ];
  writeFileSync(join(at.dir, 'pgbouncer.ini'), settings.join('\n'));
  return {
    ...(await launch(at, pgbouncer, ['pgbouncer.ini'])),
    url: `postgres://${username}@127.0.0.1:${at.port}/pooled`,
  };
}

export async function startRedis() {
  const redis = program('redis-server', 'redis-server');
  const at = await place();
  return {
    ...(await launch(at, redis, ['--bind', '127.0.0.1', '--port', at.port, '--save', ''])),
    url: `redis://127.0.0.1:${at.port}`,
  };
}

export async function startS3() {
  const minio = condaProgram('minio', 'minio-server=2025.01.20.14.49.07');
  const at = await place();
  const address = `127.0.0.1:${at.port}`;
  const [user, password] = ['mailkeep', 'test-secret'];
  const server = await launch(at, minio, ['server', '--address', address, '--certs-dir', 'certs', 'data'], {
    env: { MINIO_ROOT_USER: user, MINIO_ROOT_PASSWORD: password, MINIO_BROWSER: 'off', MINIO_UPDATE: 'off' },
    isReady: () => answers(`http://${address}/minio/health/cluster`),
  });
  return { ...server, url: `http://${user}:${password}@${address}` };
}

export function schemathesis() {
  return pythonProgram('schemathesis', 'schemathesis==4.32.5');
}
