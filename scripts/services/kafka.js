import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE, freePort, launch, place, program } from './system.js';

const VERSION = '4.1.1';

/** The broker's jars, from Maven Central. */
export function kafkaJars() {
  const dir = join(CACHE, `kafka-${VERSION}`);
  if (existsSync(dir)) return join(dir, 'lib/*');
  console.error('Installing Kafka.');
  const partial = `${dir}.partial`;
  rmSync(partial, { recursive: true, force: true });
  mkdirSync(partial, { recursive: true });
  const dependency = `<groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>${VERSION}</version>`;
  const project =
    '<modelVersion>4.0.0</modelVersion><groupId>test</groupId><artifactId>kafka</artifactId><version>1</version>';
  writeFileSync(
    join(partial, 'pom.xml'),
    `<project>${project}<dependencies><dependency>${dependency}</dependency></dependencies></project>`,
  );
  const goal = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';
  execFileSync(program('mvn', 'maven'), ['--batch-mode', '--quiet', goal, '-DoutputDirectory=lib'], {
    cwd: partial,
    stdio: 'inherit',
  });
  renameSync(partial, dir);
  return join(dir, 'lib/*');
}

/** One KRaft node, whose topics have three partitions. */
export async function startKafka() {
  const java = program('java', 'default-jre-headless');
  const options = ['-Xmx512m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-cp', kafkaJars()];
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
