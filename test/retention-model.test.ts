import fc from 'fast-check';
import { expect, it } from 'vitest';
import { mail } from './support/mail.js';
import { DAY, openTimed, policy, START, stored, when } from './support/retention.js';
import { sized } from './support/size.ts';

const word = fc.constantFrom('apple', 'pear', 'plum');
const mailbox = fc.constantFrom('a@x.y', 'b@x.y');
const days = fc.constantFrom(1, 10, 11, 30, 60);
const any = fc.nat(99);
const step = (kind, fields, weight = 1) => ({ weight, arbitrary: fc.record({ kind: fc.constant(kind), ...fields }) });

const steps = fc.array(
  fc.oneof(
    step('ingest', { word, mailbox, age: fc.constantFrom(0, 9, 10, 29, 100), transit: fc.constantFrom(null, 0, 5) }, 6),
    step(
      'policy',
      {
        slot: fc.nat(2),
        days,
        word: fc.option(word, { freq: 2 }),
        ageFrom: fc.constantFrom('sentAt', 'sentAt', 'archivedAt', 'event'),
      },
      3,
    ),
    step('switchPolicy', { slot: fc.nat(2) }),
    step('label', { message: any, days: fc.option(days) }, 2),
    step('hold', { message: any, slot: fc.nat(1) }, 2),
    step('bulk', { word, slot: fc.nat(1) }),
    step('standing', { word: fc.option(word), mailbox }),
    step('release', { message: any, hold: any }, 2),
    step('releaseAll', { hold: any }),
    step('switchHold', { hold: any }, 2),
    step('event', { mailbox, ago: fc.constantFrom(0, 20) }),
    step('wait', { days }, 3),
    step('enforce', {}, 4),
  ),
  { minLength: 20, maxLength: 36, size: 'max' },
);

/** The rules of docs/retention.md, with lists and sets. */
class Model {
  messages = [];
  policies = new Map();
  holds = [];
  events = [];

  isHeld = (message) => this.holds.some(({ isActive, linked }) => isActive && linked.has(message));

  linkStanding() {
    for (const { isActive, covers, linked, released } of this.holds) {
      for (const message of this.messages)
        if (isActive && covers?.(message) && !released.has(message)) linked.add(message);
    }
  }

  isDue(message, now) {
    if (this.isHeld(message)) return false;
    if (message.labelDays) return now > message.start + message.labelDays * DAY;
    const events = this.events.filter(
      (e) => e.mailbox === message.mailbox && Math.min(message.sentAt, message.archivedAt) <= e.recordedAt,
    );
    const starts = {
      sentAt: message.start,
      archivedAt: message.archivedAt,
      event: events.length ? Math.max(...events.map(({ time }) => time)) : Infinity,
    };
    const matching = [...this.policies.values()].filter(
      (each) => each.isActive && (each.word ?? message.word) === message.word,
    );
    return matching.length > 0 && matching.every((each) => now > starts[each.ageFrom] + each.days * DAY);
  }
}

/** Each does its step to the archive and to the model. */
function actions({ holds, retention, ingest }, model, time, tally) {
  const pick = (list, n) => list[n % list.length];
  const addHold = async (name, scope, covers) => {
    const { id } = await holds.create({ name, scope });
    return model.holds[
      model.holds.push({ id, name, covers, isActive: true, linked: new Set(), released: new Set() }) - 1
    ];
  };
  const link = async (slot, messages, apply) => {
    const hold = model.holds.find(({ name }) => name === `${slot}`) ?? (await addHold(`${slot}`));
    if (!hold.isActive) return expect(apply(hold)).rejects.toMatchObject({ code: 'CONFLICT' });
    await apply(hold);
    for (const message of messages) hold.linked.add(message);
  };
  const unlink = (hold, message) => hold.linked.delete(message) && hold.released.add(message);
  const labels = new Map();
  let count = 0;
  return {
    async ingest({ word, mailbox, age, transit }) {
      const sentAt = time.now - age * DAY;
      const start = Math.min(time.now, sentAt + (transit ?? 0) * DAY);
      const subject = `${word} m${count++}`;
      const headers = {
        Date: new Date(sentAt).toUTCString(),
        Received: transit === null ? null : `by mx; ${new Date(start).toUTCString()}`,
      };
      const { id } = await ingest(mail(subject, 'text', headers), { mailbox });
      model.messages.push({ id, subject, word, mailbox, sentAt, start, archivedAt: time.now });
    },
    async policy({ slot, days, word, ageFrom }) {
      const fields = policy(days, {
        conditions: null,
        ...(word && when('subject', 'starts_with', word)),
        ageFrom: ageFrom === 'event' ? { event: 'exit' } : ageFrom,
      });
      const known = model.policies.get(slot);
      const { id, isActive } = await (known
        ? retention.policies.update(known.id, fields)
        : retention.policies.create(fields));
      model.policies.set(slot, { id, days, word, ageFrom, isActive: known?.isActive ?? isActive });
    },
    async switchPolicy({ slot }) {
      const known = model.policies.get(slot);
      if (!known) return;
      known.isActive = !known.isActive;
      await retention.policies.update(known.id, { isEnabled: known.isActive });
    },
    async label({ message: n, days }) {
      const message = pick(model.messages, n);
      if (!message) return;
      if (days && !labels.has(days))
        labels.set(days, (await retention.labels.create({ name: `${days}`, retentionPeriodDays: days })).id);
      await (days ? retention.labels.apply(labels.get(days), message.id) : retention.labels.remove(message.id));
      message.labelDays = days;
    },
    async hold({ message: n, slot }) {
      const message = pick(model.messages, n);
      if (message) await link(slot, [message], ({ id }) => holds.apply(id, message.id));
    },
    bulk: ({ word, slot }) =>
      link(
        slot,
        model.messages.filter((each) => each.word === word),
        ({ id }) => holds.applyToMatches(id, { query: word }),
      ),
    standing: ({ word, mailbox }) =>
      addHold(
        `standing ${count++}`,
        { mailboxes: [mailbox], query: word ?? undefined },
        (each) => each.mailbox === mailbox && each.word === (word ?? each.word),
      ),
    async release({ message: n, hold: h }) {
      const hold = pick(model.holds, h);
      const message = pick(
        model.messages.filter((each) => hold?.linked.has(each)),
        n,
      );
      if (message && unlink(hold, message)) await holds.release(hold.id, message.id);
    },
    async releaseAll({ hold: h }) {
      const hold = pick(model.holds, h);
      if (!hold) return;
      await holds.releaseAll(hold.id);
      for (const message of [...hold.linked]) unlink(hold, message);
    },
    async switchHold({ hold: h }) {
      const hold = pick(model.holds, h);
      if (!hold) return;
      hold.isActive = !hold.isActive;
      await holds.update(hold.id, { isActive: hold.isActive });
    },
    async event({ mailbox, ago }) {
      const event = { mailbox, time: time.now - ago * DAY, recordedAt: time.now };
      await retention.events.create({
        eventName: 'e',
        eventType: 'exit',
        eventTimestamp: new Date(event.time).toISOString(),
        targetCriteria: `mailbox:${mailbox}`,
      });
      model.events.push(event);
    },
    async wait({ days }) {
      time.now += days * DAY;
    },
    async enforce() {
      const due = model.messages.filter((message) => model.isDue(message, time.now));
      const held = model.messages.filter(model.isHeld).length;
      expect(await retention.run()).toMatchObject({
        evaluated: model.messages.length,
        held,
        deleted: due.length,
        errors: 0,
      });
      model.messages = model.messages.filter((message) => !due.includes(message));
      tally.deleted += due.length;
      tally.held += held;
    },
  };
}

it('deletes no message early and keeps none late, whatever happens in whichever order', {
  timeout: 300_000,
}, async () => {
  const { archive, time, errors } = await openTimed();
  const tally = { runs: 0, deleted: 0, held: 0 };
  const property = fc.asyncProperty(steps, async (drawn) => {
    time.now = START;
    const tenant = archive.tenant(`t${tally.runs++}`);
    const model = new Model();
    const act = actions(tenant, model, time, tally);
    for (const each of [...drawn, { kind: 'enforce' }]) {
      await act[each.kind](each);
      model.linkStanding();
      if (each.kind === 'enforce')
        expect(await stored(tenant)).toEqual(model.messages.map(({ subject }) => subject).sort());
    }
    expect(await tenant.verify()).toEqual({ ok: true, messages: model.messages.length, problems: [] });
  });
  await fc.assert(property, { seed: 5, numRuns: sized(12, 100) });
  expect([tally.deleted > sized(3, 15), tally.held > sized(3, 15), errors]).toEqual([true, true, []]);
});
