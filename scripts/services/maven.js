import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE, program } from './system.js';

/** Quick to start and small, at the cost of top speed. */
export const QUICK_JVM = ['-Xmx512m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

const GOAL = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';

function dependency(coordinates) {
  const [group, artifact, version, type = 'jar'] = coordinates.split(':');
  const name = `<groupId>${group}</groupId><artifactId>${artifact}</artifactId>`;
  return `<dependency>${name}<version>${version}</version><type>${type}</type></dependency>`;
}

/**
 * The class path of artifacts (`group:artifact:version[:type]`) and all that they need. They come from Maven Central on
 * first use, into the cache's folder `name`.
 */
export function mavenJars(name, artifacts) {
  const dir = join(CACHE, name);
  if (existsSync(dir)) return join(dir, 'lib/*');
  console.error(`Installing ${name}.`);
  const partial = `${dir}.partial`;
  rmSync(partial, { recursive: true, force: true });
  mkdirSync(partial, { recursive: true });
  const project =
    '<modelVersion>4.0.0</modelVersion><groupId>test</groupId><artifactId>server</artifactId><version>1</version>';
  writeFileSync(
    join(partial, 'pom.xml'),
    `<project>${project}<dependencies>${artifacts.map(dependency).join('')}</dependencies></project>`,
  );
  execFileSync(program('mvn', 'maven'), ['--batch-mode', '--quiet', GOAL, '-DoutputDirectory=lib'], {
    cwd: partial,
    stdio: 'inherit',
  });
  renameSync(partial, dir);
  return join(dir, 'lib/*');
}
