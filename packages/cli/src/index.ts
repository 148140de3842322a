import { setFlagsFromString } from 'node:v8';
import { main } from './main.js';

// On a large machine V8 lets a heap grow to four times what is live, in each of the archive's threads.
setFlagsFromString('--heap-growing-percent=50');

void main(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
  // All output is flushed by now. A pool that a --config module left open must not keep the command alive.
  setTimeout(() => process.exit(), 1000).unref();
});
