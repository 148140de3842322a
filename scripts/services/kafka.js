import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mavenJars, QUICK_JVM } from './maven.js';
import { freePort, launch, place, program } from './system.js';

const VERSION = '4.1.1';

/** The broker's jars, from Maven Central. */
export function kafkaJars() {
  return mavenJars(`kafka-${VERSION}`, [`org.apache.kafka:kafka_2.13:${VERSION}`]);
}

/** One KRaft node, whose topics have three partitions. */
export async function startKafka() {
  const java = program('java', 'default-jre-headless');
  const options = [...QUICK_JVM, '-cp', kafkaJars()];
  const at = await place();
  const controller = `127.0.0.1:${await freePort()}`;
  const settings = {
    'process.roles': 'broker,controller',
    'node.id': 1,
    'controller.quorum.voters': `1@${controller}`,
    'controller.listener.names': 'CONTROLLER',
    listeners: `PLAINTEXT://127.0.0.1:${at.port},CONTROLLER://${controller}`,
    'log.dirs': join(at.dir, 'data'),
    'num.partitions': 3,
    'offsets.topic.replication.factor': 1,
    'offsets.topic.num.partitions': 1,
    'group.initial.rebalance.delay.ms': 0,
  };
  const file = join(at.dir, 'server.properties');
  writeFileSync(
    file,
    Object.entries(settings)
      .map((pair) => pair.join('='))
      .join('\n'),
  );
  execFileSync(java, [...options, 'kafka.tools.StorageTool', 'format', '-t', 'mailkeepTestCluster00A', '-c', file], {
    stdio: 'pipe',
  });
  return { ...(await launch(at, java, [...options, 'kafka.Kafka', file])), broker: `127.0.0.1:${at.port}` };
}
