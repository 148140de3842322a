// A process that runs one phase, for a test to kill: phase.js PHASE PLACE MBOX COUNT OPTIONS [COPY].
import { writeSync } from 'node:fs';
import { copyArchive, createArchive } from '@mailkeep/core';
import { openStorage } from '../support/storage.js';
import { optionsOf, PHASES } from './scenario.js';

const [phase, place, mbox, count, more, copy] = process.argv.slice(2);
const tell = (fact) => writeSync(1, `${JSON.stringify(fact)}\n`);
const options = { ...openStorage(place), ...optionsOf(Number(count)), ...JSON.parse(more) };

const archive = phase in PHASES ? await createArchive(options) : undefined;
tell('begun');
if (archive) await PHASES[phase](archive, mbox, tell);
else if (phase === 'copy') await copyArchive({ from: options, to: openStorage(copy) });
else await createArchive(options);
tell('ended');
process.kill(process.pid, 'SIGKILL');
