import { main } from './main.js';

void main(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
  // All output is flushed by now. A pool that a --config module left open must not keep the command alive.
  setTimeout(() => process.exit(), 1000).unref();
});
