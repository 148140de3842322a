// Installs the servers ahead of their suites, which CI does while npm compiles. It needs nothing from node_modules.
import { chromiumOptions } from './chromium.js';
import { startDovecot } from './dovecot.js';
import { kafkaJars } from './kafka.js';
import { installOllama } from './ollama.js';
import { opensearchJars } from './opensearch.js';
import { startRsyslog } from './rsyslog.js';
import { schemathesis, startPostgres, startRedis, startS3 } from './servers.js';
import { tikaJars } from './tika.js';

for (const start of [startPostgres, startRedis, startS3, startDovecot, startRsyslog]) await (await start()).stop();
chromiumOptions();
schemathesis();
installOllama();
kafkaJars();
tikaJars();
opensearchJars();
