import { isMainThread } from 'node:worker_threads';

// The child process starts here, and so does the thread that it starts.
void (isMainThread
  ? import('./processes/supervisor.js').then(({ supervise }) => supervise(new URL(import.meta.url)))
  : import('./processes/thread.js').then(({ serve }) => serve()));
