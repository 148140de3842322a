import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, installPackages, launch, place, program, selfSigned } from './system.js';

/** rsyslog on TCP, TLS and UDP. `lines` gives what it has written for one application. */
export async function startRsyslog() {
  const rsyslogd = program('rsyslogd', 'rsyslog');
  const hasTls = execFileSync('sh', ['-c', 'ls /usr/lib*/rsyslog /usr/lib/*/rsyslog 2>/dev/null || true']).includes(
    'lmnsd_ossl',
  );
  if (!hasTls) installPackages('rsyslog-openssl');
  const at = await place();
  const path = (name) => join(at.dir, name);
  selfSigned(at.dir);
  const ports = { tls: await freePort(), tcp: at.port, udp: at.port };
  const settings = `
    global(workDirectory="${at.dir}" parser.escapeControlCharacterTab="off" defaultNetstreamDriverCAFile="${path('cert.pem')}"
      defaultNetstreamDriverCertFile="${path('cert.pem')}" defaultNetstreamDriverKeyFile="${path('key.pem')}")
    main_queue(queue.workerThreads="1")
    module(load="imudp")
    module(load="imtcp")
    input(type="imudp" address="127.0.0.1" port="${ports.udp}" rcvbufSize="4m")
    input(type="imtcp" address="127.0.0.1" port="${ports.tls}" streamDriver.name="ossl" streamDriver.mode="1" streamDriver.authMode="anon")
    input(type="imtcp" address="127.0.0.1" port="${ports.tcp}")
    template(name="line" type="string" string="%app-name% %pri% %timereported:::date-rfc3339% %msgid% %msg%\\n")
    action(type="omfile" file="${path('received')}" template="line")`;
  writeFileSync(path('rsyslog.conf'), settings);
  return {
    ...(await launch(at, rsyslogd, ['-n', '-iNONE', '-f', path('rsyslog.conf')])),
    ports,
    certificate: readFileSync(path('cert.pem')),
    lines(appName) {
      const all = existsSync(path('received')) ? readFileSync(path('received'), 'utf8').split('\n').slice(0, -1) : [];
      return all.flatMap((line) => {
        const [app, priority, time, messageId, ...words] = line.split(' ');
        return app === appName ? { priority, time, messageId, message: words.join(' ') } : [];
      });
    },
  };
}
