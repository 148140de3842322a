import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { Channel, type OutputStream } from './channel.js';
import { type Line, styled } from './line.js';
import { splitLines } from './neutralise.js';

export interface Output {
  isJson: boolean;
  stdout: Channel;
  stderr: Channel;
  warn(message: string): void;
  error(message: string, details?: Line[]): void;
}

export function createOutput(
  host: { stdout: OutputStream; stderr: OutputStream; env: NodeJS.ProcessEnv },
  isJson: boolean,
): Output {
  const stderr = new Channel(host.stderr, host.env);
  return {
    isJson,
    stdout: new Channel(host.stdout, host.env),
    stderr,
    warn: (message) => stderr.lines([[styled('warning', 'warning: '), message]]),
    error: (message, details = []) => stderr.lines([[styled('bad', 'error: '), message], ...details]),
  };
}

/** A --config module may log, as with `logger: console`. That must neither spoil the JSON nor go unneutralised. */
export function redirectConsole(channel: Channel): void {
  const stream = new Writable({
    write(chunk: Buffer, _encoding, done): void {
      channel.lines(splitLines(chunk.toString().replace(/\n$/, '')));
      done();
    },
  });
  globalThis.console = new Console(stream);
}
