import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { copyArchive } from '@mailkeep/core';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { allEmails, folder, open, rawOf } from '../support/archive.ts';
import { sized } from '../support/size.ts';
import { openStorage } from '../support/storage.js';
import { expectSound, storedSubjects } from './checks.ts';
import { mboxOf, NEW_SECRET, OLD_SECRET, optionsOf, PHASES, subjectsAfter } from './scenario.js';

/** On each store. */
const KILLS = sized(5, 100);
/** More than one batch. */
const COUNT = sized(30, 120);
const STEPS = ['migration', ...Object.keys(PHASES), 'copy'];

function keysFor(phase) {
  const place = STEPS.indexOf(phase) - STEPS.indexOf('key rotation');
  if (place < 0) return { encryption: phase !== 'migration' && phase !== 'import' };
  return { encryption: true, secret: NEW_SECRET, previousSecrets: place === 0 ? [OLD_SECRET] : [] };
}

/** Gives what it confirmed, and how long it took if it was quicker than the kill. */
async function killAfter(ms, args) {
  const child = spawn(process.execPath, [join(import.meta.dirname, 'phase.js'), ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exit = once(child, 'exit');
  const facts = [];
  let [begun, tookMs, timer] = [];
  for await (const line of createInterface(child.stdout)) {
    const fact = JSON.parse(line);
    if (fact === 'begun') [begun, timer] = [performance.now(), setTimeout(() => child.kill('SIGKILL'), ms)];
    else if (fact === 'ended') tookMs = performance.now() - begun;
    else facts.push(fact);
  }
  clearTimeout(timer);
  expect(await exit).toEqual([null, 'SIGKILL']);
  return { facts, tookMs };
}

async function expectNothingLost(archive, phase, facts, note) {
  const emails = await allEmails(archive);
  for (const { id, raw, source, stored } of facts) {
    if (id) expect(String(await rawOf(archive, id)), note).toBe(raw);
    else expect(emails.filter((each) => each.ingestionSourceId === source).length, note).toBeGreaterThanOrEqual(stored);
  }
  // Held mail is among this.
  const [before, after] = [STEPS[STEPS.indexOf(phase) - 1], phase].map((name) => subjectsAfter(name, COUNT));
  expect(await storedSubjects(archive), note).toEqual(
    expect.arrayContaining(before.filter((each) => after.includes(each))),
  );
  // Nobody has worked off the backlog yet.
  const { problems } = await archive.verify();
  expect(
    problems.filter(({ message }) => !message.startsWith('The index is behind')),
    note,
  ).toEqual([]);
}

it(`loses nothing in ${KILLS} kills at random moments`, { timeout: 3_600_000 }, async ({ annotate }) => {
  const mbox = join(folder({ 'all.mbox': mboxOf(COUNT) }), 'all.mbox');
  const fractions = fc.sample(fc.noBias(fc.nat(999)), { seed: 12, numRuns: 5000 }).map((n) => n / 1000);
  const durations = {};
  const kills = Object.fromEntries(STEPS.map((phase) => [phase, 0]));
  while (Object.values(kills).reduce((sum, n) => sum + n) < KILLS) {
    const [place, copy] = [folder(), folder()];
    for (const phase of STEPS) {
      const ms = fractions.pop() * (durations[phase] ?? 150);
      const note = `${phase}, killed after ${ms.toFixed()} ms`;
      const { facts, tookMs } = await killAfter(ms, [phase, place, mbox, COUNT, JSON.stringify(keysFor(phase)), copy]);
      if (tookMs === undefined) kills[phase]++;
      // Until a phase has ended before its kill, its end is not known.
      durations[phase] = tookMs ?? (durations[phase] ?? 150) * (fractions.at(-1) < 0.5 ? 1 : 2);

      const options = { ...optionsOf(COUNT), ...keysFor(phase) };
      if (phase === 'copy') await copyArchive({ from: { ...openStorage(place), ...options }, to: openStorage(copy) });
      const opened = await open(options, { place: phase === 'copy' ? copy : place });
      await expectNothingLost(opened.archive, phase, facts, note);
      await PHASES[phase]?.(opened.archive, mbox, () => {});
      await expectSound(opened, phase === 'copy' ? STEPS.at(-2) : phase, COUNT, note);
      expect(opened.errors, note).toEqual([]);
      await opened.archive.close();
    }
  }
  await annotate(`Kills: ${JSON.stringify(kills)}`);
});
