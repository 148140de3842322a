import * as Cause from 'effect/Cause';
import * as Duration from 'effect/Duration';
import * as Effect from 'effect/Effect';
import * as Exit from 'effect/Exit';
import * as Schedule from 'effect/Schedule';
import * as Semaphore from 'effect/Semaphore';
import * as Sink from 'effect/Sink';
import * as Stream from 'effect/Stream';
import { BATCH_BYTES, PARCEL_BYTES } from './sightings.js';

/** What may be between the source and the index at once. A larger item goes through alone. */
const BUDGET_BYTES = 4 * BATCH_BYTES;
/** How long a slow source's items wait for company. */
const PARCEL_WAIT_MS = 50;
const BATCH_WAIT_MS = 1000;

interface Stages<Item, Prepared, Committed> {
  weigh(item: Item): number;
  /** Runs for several parcels at once. */
  prepare(items: Item[]): Promise<Prepared[]>;
  concurrency: number;
  /** Gets everything in the source's order, one batch at a time. */
  commit(prepared: Prepared[]): Promise<Committed>;
  /** Overlaps with the next commit. */
  index(committed: Committed): Promise<void>;
}

interface Weighed<T> {
  value: T;
  weight: number;
}

/**
 * Drives items through the stages. When the source fails or the signal aborts, what was read is still committed, and
 * the source's error is returned. An error in a stage stops everything and is thrown.
 */
export async function runPipeline<Item, Prepared, Committed>(
  items: AsyncIterable<Item>,
  stages: Stages<Item, Prepared, Committed>,
  signal: AbortSignal,
): Promise<{ error: unknown } | undefined> {
  let sourceFailure: { error: unknown } | undefined;
  const budget = Semaphore.makeUnsafe(BUDGET_BYTES);
  const program = Stream.fromAsyncIterable(items, (error) => ({ error })).pipe(
    Stream.catch((failure) => {
      sourceFailure = failure;
      return Stream.empty;
    }),
    Stream.interruptWhen(aborted(signal)),
    gather((item) => stages.weigh(item), PARCEL_BYTES, PARCEL_WAIT_MS),
    Stream.map(({ value, weight }) => ({ value, weight: Math.min(weight, BUDGET_BYTES) })),
    Stream.tap(({ weight }) => Semaphore.take(budget, weight)),
    Stream.mapEffect(stage(stages.prepare), { concurrency: stages.concurrency }),
    Stream.buffer({ capacity: 'unbounded' }),
    gather(({ weight }) => weight, BATCH_BYTES, BATCH_WAIT_MS),
    Stream.mapEffect(stage((parcels) => stages.commit(parcels.flatMap(({ value }) => value)))),
    Stream.buffer({ capacity: 'unbounded' }),
    Stream.mapEffect(stage(stages.index)),
    Stream.runForEach(({ weight }) => Semaphore.release(budget, weight)),
  );
  const exit = await Effect.runPromiseExit(program);
  // Squashing keeps the identity of the error.
  if (Exit.isFailure(exit)) throw Cause.squash(exit.cause);
  return sourceFailure;
}

/** A stage is never interrupted, so that no write is still under way when the pipeline has ended. */
function stage<A, B>(work: (value: A) => Promise<B>): (input: Weighed<A>) => Effect.Effect<Weighed<B>, unknown> {
  return ({ value, weight }) =>
    Effect.tryPromise({ try: async () => ({ value: await work(value), weight }), catch: (error) => error }).pipe(
      Effect.uninterruptible,
    );
}

function gather<T>(
  weigh: (item: T) => number,
  maxWeight: number,
  waitMs: number,
): <E>(stream: Stream.Stream<T, E>) => Stream.Stream<Weighed<T[]>, E> {
  const sink = Sink.fold(
    (): Weighed<T[]> => ({ value: [], weight: 0 }),
    ({ weight }) => weight < maxWeight,
    (group, item: T) => {
      group.value.push(item);
      group.weight += weigh(item);
      return Effect.succeed(group);
    },
  );
  return (stream) =>
    stream.pipe(
      Stream.aggregateWithin(sink, Schedule.spaced(Duration.millis(waitMs))),
      Stream.filter(({ value }) => value.length > 0),
    );
}

function aborted(signal: AbortSignal): Effect.Effect<void> {
  return Effect.callback<void>((resume) => {
    const onAbort = (): void => resume(Effect.void);
    if (signal.aborted) onAbort();
    signal.addEventListener('abort', onAbort, { once: true });
    return Effect.sync(() => signal.removeEventListener('abort', onAbort));
  });
}
