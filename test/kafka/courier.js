// A process that delivers an archive's audit entries to Kafka until it is ended: courier.js DIR BROKER TOPIC
import { createArchive } from '@mailkeep/core';
import { kafkaSink } from '@mailkeep/sink-kafka';
import { sqlite } from '@mailkeep/store-sqlite';

const [dir, broker, topic] = process.argv.slice(2);
const sink = kafkaSink({ brokers: [broker], topic });
// The test steps in between the broker's answer and the commit of the cursor.
const write = async (tenantId, entries, signal) => {
  await sink.write(tenantId, entries, signal).catch((error) => {
    process.send('failed');
    throw error;
  });
  await new Promise((resolve) => process.once('message', resolve).send(entries.at(-1).id));
};
const archive = await createArchive({ ...sqlite({ dir }), sinks: [{ ...sink, write }] });
archive.on('error', () => {});
await archive.start();
