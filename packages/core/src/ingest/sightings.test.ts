import { expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../archive/limits.js';
import { envelopeOf } from './envelope.js';
import { prepareParcel } from './prepare.js';
import { prepareArrivals } from './sightings.js';

it('archives a message that brings its thread down as unparsed, and its neighbours as usual', async () => {
  const run = async (_name, request) => {
    if (request.bytes.includes('poison') && request.failure === undefined) throw new Error('out of memory');
    return prepareParcel(request);
  };
  const arrivals = ['one', 'poison', 'two'].map((subject) => ({
    raw: Buffer.from(`Subject: ${subject}\n\nx`),
    mailbox: 'm',
    envelope: envelopeOf({}),
  }));
  const sightings = await prepareArrivals({ workers: { run }, limits: DEFAULT_LIMITS, now: Date.now }, arrivals);
  expect(sightings.map(({ fields }) => [fields.subject, fields.parseError])).toEqual([
    ['one', null],
    ['poison', 'Parsing it failed: out of memory'],
    ['two', null],
  ]);
});
