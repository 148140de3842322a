import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { checkPackage, createPackageFromTarballData } from '@arethetypeswrong/core';
import { publint } from 'publint';
import { carry } from '../../scripts/pack/carried.js';
import { writeEntries } from '../../scripts/pack/entries.js';

export const ROOT = join(import.meta.dirname, '../..');
const SQLITE_BINARY = 'node_modules/better-sqlite3/build/Release/better_sqlite3.node';

/** Nothing that leads back to the checkout, or to the test run around it. */
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(VITEST|NODE_PATH|MAILKEEP_)/.test(name))),
  PATH: process.env.PATH?.split(':')
    .filter((place) => !place.startsWith(ROOT))
    .join(':'),
  NO_COLOR: '1',
};

/** Gives standard output, or rejects with all that was printed. */
export async function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  const { stdout } = await promisify(execFile)(command, args, { cwd, env, maxBuffer: 1 << 26 }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

export function node(cwd: string, ...args: string[]): Promise<string> {
  return run(cwd, process.execPath, ...args);
}

export function install(cwd: string, ...specs: string[]): Promise<string> {
  return run(cwd, 'npm', 'install', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund', ...specs);
}

/** A new project with these tarballs. It borrows the checkout's better-sqlite3, which takes minutes to compile. */
export async function project(dir: string, tarballs: string[]): Promise<string> {
  mkdirSync(dir);
  const { version } = JSON.parse(readFileSync(join(ROOT, 'node_modules/better-sqlite3/package.json'), 'utf8'));
  writeFileSync(join(dir, 'package.json'), JSON.stringify({ private: true, overrides: { 'better-sqlite3': version } }));
  await install(dir, ...tarballs);
  cpSync(join(ROOT, SQLITE_BINARY), join(dir, SQLITE_BINARY));
  return dir;
}

export interface Tarball {
  name: string;
  path: string;
  files: string[];
}

export async function pack(cwd: string, to: string, ...flags: string[]): Promise<Tarball[]> {
  const packed: { name: string; filename: string; files: { path: string }[] }[] = JSON.parse(
    await run(cwd, 'npm', 'pack', '--ignore-scripts', '--json', '--pack-destination', to, ...flags),
  );
  return packed.map(({ name, filename, files }) => ({
    name,
    path: join(to, filename),
    files: files.map(({ path }) => path),
  }));
}

/** As `npm pack` does, but in a copy, since other tests are loading the checkout's dist/. */
export async function packRoot(scratch: string): Promise<Tarball> {
  const stage = join(scratch, 'stage');
  for (const path of ['package.json', '.gitignore', 'README.md', 'LICENSE', 'bin'])
    cpSync(join(ROOT, path), join(stage, path), { recursive: true });
  writeEntries(join(stage, 'dist'));
  carry(join(stage, 'dist'));
  return (await pack(stage, scratch))[0];
}

/** What publint and are-the-types-wrong find. The latter's ESM-only profile leaves out node10 and CommonJS. */
export async function faultsOf({ path }: Tarball, includeEntrypoints?: string[]): Promise<unknown[]> {
  const bytes = new Uint8Array(readFileSync(path));
  const { messages } = await publint({ pack: { tarball: bytes.buffer }, level: 'warning' });
  const types = await checkPackage(createPackageFromTarballData(bytes), { includeEntrypoints });
  if (!types.types) return [...messages, 'no types'];
  const counts = (problem: object): boolean =>
    !['resolutionKind', 'resolutionOption'].some((key) => ['node10', 'node16-cjs'].includes(Reflect.get(problem, key)));
  return [...messages, ...types.problems.filter(counts)];
}

/** The README's first example, which prints `Order 17`. */
export function firstExample(): string {
  return /```js\n(.*?)```/s.exec(readFileSync(join(ROOT, 'README.md'), 'utf8'))?.[1] ?? '';
}
