import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chownSync,
  closeSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
} from 'node:fs';
import { connect, createServer } from 'node:net';
import { homedir, tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

export const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'mailkeep');
const isRoot = process.getuid?.() === 0;
/** PostgreSQL and PgBouncer refuse to run as root. */
export const UNPRIVILEGED = isRoot ? { uid: 65534, gid: 65534 } : {};

export function installPackages(...names) {
  const command = `apt-get update -qq && apt-get install -y -qq --no-install-recommends ${names.join(' ')}`;
  if (!isRoot) throw new Error(`Install ${names.join(' and ')} first. On Debian: sudo sh -c '${command}'`);
  console.error(`Installing ${names.join(', ')}.`);
  execFileSync('sh', ['-c', command], {
    env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
}

const DEBIAN_POSTGRES = '/usr/lib/postgresql';
const PATH = process.env.PATH.split(delimiter);
const findIn = (dirs, name) => dirs.map((dir) => join(dir, name)).find(existsSync);

/** The path of a program, whose Debian package is installed if it is missing. */
export function program(name, debianPackage) {
  const find = () => {
    const versions = existsSync(DEBIAN_POSTGRES)
      ? readdirSync(DEBIAN_POSTGRES).map((v) => join(DEBIAN_POSTGRES, v, 'bin'))
      : [];
    return findIn([...versions.reverse(), ...PATH, '/usr/sbin'], name);
  };
  if (!find()) installPackages(debianPackage);
  return find();
}

/** The path of a program from PyPI, installed into the cache on first use. */
export function pythonProgram(name, requirement) {
  const home = join(CACHE, requirement.replace(/\W+/g, '-'));
  const path = join(home, 'bin', name);
  if (existsSync(path)) return path;
  console.error(`Installing ${requirement}.`);
  mkdirSync(CACHE, { recursive: true });
  const venv = () => spawnSync('python3', ['-m', 'venv', '--clear', home]).status === 0;
  if (!venv()) {
    installPackages('python3', 'python3-venv');
    venv();
  }
  execFileSync(join(home, 'bin/pip'), ['install', '--quiet', '--no-compile', requirement], { stdio: 'inherit' });
  return path;
}

/** The path of a program: the one on PATH, or conda-forge's, installed into the cache on first use. */
export function condaProgram(name, specification) {
  const home = join(CACHE, specification.replace(/\W+/g, '-'));
  const find = () => findIn([join(home, 'bin'), ...PATH], name);
  if (find()) return find();
  const manager = ['micromamba', 'mamba', 'conda'].map((manager) => findIn(PATH, manager)).find(Boolean);
  if (!manager)
    throw new Error(`Put ${name} on PATH, or micromamba, which installs ${specification} from conda-forge.`);
  console.error(`Installing ${specification}.`);
  const from = ['--override-channels', '--channel', 'conda-forge'];
  execFileSync(manager, ['create', '--quiet', '--yes', '--prefix', home, ...from, specification], { stdio: 'inherit' });
  return find();
}

/** A temporary folder and a free port on loopback, for one server. */
export async function place(owner = {}) {
  const dir = mkdtempSync(join(tmpdir(), 'mailkeep-server-'));
  if (owner.uid) chownSync(dir, owner.uid, owner.gid);
  return { dir, port: await freePort(), owner };
}

/** Makes a key and a certificate for 127.0.0.1 in the folder, and gives their paths. */
export function selfSigned(dir) {
  const [key, cert] = [join(dir, 'key.pem'), join(dir, 'cert.pem')];
  const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync(
    program('openssl', 'openssl'),
    ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', ...subject, '-keyout', key, '-out', cert],
    { stdio: 'ignore' },
  );
  return { key, cert };
}

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** Starts a server and waits until it is ready. `stop` also removes its folder. */
export async function launch(
  { dir, port, owner },
  command,
  args,
  { signal = 'SIGTERM', isReady = () => accepts(port), env } = {},
) {
  const log = join(dir, 'log');
  let child;
  let ended;
  async function start() {
    const fd = openSync(log, 'a');
    child = spawn(command, args.map(String), {
      ...owner,
      cwd: dir,
      env: { ...process.env, ...env },
      stdio: ['ignore', fd, fd],
    });
    closeSync(fd);
    let hasEnded = false;
    ended = Promise.allSettled([once(child, 'exit')]).then(() => {
      hasEnded = true;
    });
    for (const deadline = Date.now() + 120_000; !(await isReady()); await setTimeout(100)) {
      if (!hasEnded && Date.now() < deadline) continue;
      child.kill('SIGKILL');
      throw new Error(`${command} did not start:\n${readFileSync(log, 'utf8').slice(-2000)}`);
    }
  }
  async function halt(how = signal) {
    child.kill(how);
    await ended;
  }
  await start();
  return {
    async restart(how) {
      await halt(how);
      await start();
    },
    async whileDown(work) {
      await halt();
      await work().finally(start);
    },
    async stop() {
      await halt();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}

async function accepts(port) {
  const socket = connect(port, '127.0.0.1');
  const [{ status }] = await Promise.allSettled([once(socket, 'connect')]);
  socket.destroy();
  return status === 'fulfilled';
}

export async function answers(url) {
  const [{ value }] = await Promise.allSettled([fetch(url, { method: 'HEAD' })]);
  return value?.ok === true;
}
