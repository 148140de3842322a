import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { files } from '@mailkeep/connector-files';
import { createHandler, openApiDocument } from '@mailkeep/http';
import { nodeListener } from '@mailkeep/http/node';
import { expect, it } from 'vitest';
import { schemathesis } from '../../scripts/services/servers.js';
import { folder, open } from '../support/archive.js';
import { sized } from '../support/size.ts';
import { listen } from './support.js';
import { connector, OPTIONS, populate } from './world.js';

const CHECKS = 'not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance';
const EXAMPLES = sized(3, 10);
/** Coverage sends every edge value of every field, which takes minutes. */
const PHASES = sized('examples,fuzzing', 'examples,coverage,fuzzing');

it('gives Schemathesis no server error and no reply outside its schema', { timeout: 1_800_000 }, async () => {
  const program = schemathesis();
  // Whatever settings are drawn, no source may read a file or connect anywhere.
  const options = { ...OPTIONS, reach: { includeSuperAdmins: true }, secret: 'x'.repeat(32) };
  const { archive, errors } = await open({
    ...options,
    uploadDir: folder(),
    connectors: [files(), { ...connector(), settings: connector().settings.omit({ host: true }) }],
  });
  const ids = await populate(archive);
  const authenticate = () => ({ id: ids.user, roles: ['super-admin'] });
  const { url } = await listen(
    nodeListener(createHandler(archive, { authenticate, accounts: true, rateLimit: false })),
  );

  const dir = folder({ 'openapi.json': JSON.stringify(withExamples(openApiDocument(), ids)) });
  const flags = `--checks ${CHECKS} --max-examples ${EXAMPLES} --phases ${PHASES} --seed 1 --generation-database none --suppress-health-check all --no-color`;
  const child = spawn(program, ['run', join(dir, 'openapi.json'), '--url', `${url}/api/v1`, ...flags.split(' ')], {
    cwd: dir,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [report, [status]] = await Promise.all([text(child.stdout), once(child, 'exit')]);
  console.log(report.slice(report.lastIndexOf('SUMMARY')));
  expect(status, report).toBe(0);
  expect(errors).toEqual([]);
  expect((await archive.verify()).problems).toEqual([]);
});

/** A drawn id names nothing, so each route is also given those that exist. Deleting them would spoil that. */
function withExamples(document, ids) {
  for (const [method, { parameters }] of Object.values(document.paths).flatMap(Object.entries)) {
    for (const parameter of parameters.filter((each) => each.in === 'path' && method !== 'delete')) {
      parameter.schema.examples = parameter.name === 'attachmentId' ? ['1'] : Object.values(ids);
    }
  }
  return document;
}
