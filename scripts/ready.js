// Makes a fresh clone usable: installs what is missing, then builds. It needs nothing but Node.js.
import { installProblem } from './installed.js';
import { npm, root, run, stop } from './run.js';

const COMPILES = 'better-sqlite3 may have to be compiled, which takes about two minutes and prints nothing.';

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 19))
  stop(`Mailkeep needs Node.js 20.19 or later; this is ${process.version}.`);

/** It does not after an install without scripts, or a change to another major version of Node.js. */
function sqliteLoads() {
  return run(process.execPath, ['-e', "require('better-sqlite3')(':memory:')"], { stdio: 'ignore' }).status === 0;
}

const problem = installProblem(root);
if (problem) {
  console.error(`Installing dependencies, since ${problem}.\n${COMPILES}`);
  npm('ci', '--include=dev', '--no-audit', '--no-fund');
}
if (!sqliteLoads()) {
  console.error(`Rebuilding better-sqlite3 for this version of Node.js.\n${COMPILES}`);
  npm('rebuild', 'better-sqlite3', '--ignore-scripts=false');
}
npm('run', 'build');
