import { join } from 'node:path';
import { mavenJars, QUICK_JVM } from './maven.js';
import { freePort, launch, place, program } from './system.js';

const VERSION = '2.19.6';

/** The server and its HTTP module, from Maven Central. */
export function opensearchJars() {
  return mavenJars(`opensearch-${VERSION}`, [
    `org.opensearch:opensearch:${VERSION}`,
    `org.opensearch.plugin:transport-netty4-client:${VERSION}`,
    // The server needs it, but declares it optional.
    'org.apache.logging.log4j:log4j-core:2.25.4',
  ]);
}

/** One node with default limits. It has no orderly shutdown, so each stop is a crash. */
export async function startOpensearch() {
  // Java compiles the launcher as it starts.
  program('javac', 'default-jdk-headless');
  const java = [...QUICK_JVM, '-cp', opensearchJars(), join(import.meta.dirname, 'OpenSearchNode.java')];
  const at = await place();
  const url = `http://127.0.0.1:${at.port}`;
  const settings = [
    `path.home=${at.dir}`,
    'network.host=127.0.0.1',
    `http.port=${at.port}`,
    `transport.port=${await freePort()}`,
    'discovery.type=single-node',
    'cluster.routing.allocation.disk.threshold_enabled=false',
    // It would count this small heap's uncollected garbage as in use.
    'indices.breaker.total.use_real_memory=false',
  ];
  const isReady = () =>
    fetch(`${url}/_cluster/health?wait_for_status=yellow&timeout=1s`).then(
      async (reply) => (await reply.json()).timed_out === false,
      () => false,
    );
  return { ...(await launch(at, program('java', 'default-jdk-headless'), [...java, ...settings], { isReady })), url };
}
