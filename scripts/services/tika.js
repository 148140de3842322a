import { join } from 'node:path';
import { mavenJars, QUICK_JVM } from './maven.js';
import { launch, place, program } from './system.js';

const VERSION = process.env.MAILKEEP_TEST_TIKA_VERSION || '3.3.3';

/** Tika's parsers, from Maven Central. They find Tesseract on the path. */
export function tikaJars() {
  program('tesseract', 'tesseract-ocr');
  return mavenJars(`tika-${VERSION}`, [
    `org.apache.tika:tika-core:${VERSION}`,
    `org.apache.tika:tika-parsers-standard-package:${VERSION}:pom`,
  ]);
}

/** The real parsers and Tesseract, behind a double of the server's HTTP layer. */
export async function startTika() {
  // Java compiles the double as it starts.
  program('javac', 'default-jdk-headless');
  const java = [program('java', 'default-jdk-headless'), ...QUICK_JVM, '-cp', tikaJars()];
  const at = await place();
  // Tesseract's threads slow each other down on a small machine.
  const args = ['OMP_THREAD_LIMIT=1', ...java, join(import.meta.dirname, 'TikaDouble.java'), at.port];
  return { ...(await launch(at, 'env', args)), url: `http://127.0.0.1:${at.port}` };
}
