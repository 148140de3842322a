import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { freePort, installPackages, launch, place, program, selfSigned, UNPRIVILEGED } from './system.js';

export const PASSWORD = 'pass-word.1';

/** Dovecot 2.3 with IMAP and POP3, plain and with TLS. Any user name has an account, with `PASSWORD`. */
export async function startDovecot({ hasTls = true } = {}) {
  if (!['imap', 'pop3'].every((name) => existsSync(`/usr/lib/dovecot/${name}`)))
    installPackages('dovecot-imapd', 'dovecot-pop3d');
  const at = await place();
  chmodSync(at.dir, 0o755);
  const { key, cert } = selfSigned(at.dir);
  const { uid, gid } = { ...userInfo(), ...UNPRIVILEGED };
  const [user, group] = ['-un', '-gn'].map((flag) => String(execFileSync('id', [flag, String(uid)])).trim());
  const ports = { imap: at.port, imaps: await freePort(), pop3: await freePort(), pop3s: await freePort() };
  const login = (name) => `service ${name}-login {
    chroot =
    ${[name, `${name}s`].map((listener) => `inet_listener ${listener} {\n port = ${ports[listener]}\n }`).join('\n')}
  }`;
  const settings = `
    base_dir = ${at.dir}/run
    state_dir = ${at.dir}/state
    log_path = ${at.dir}/log
    listen = 127.0.0.1
    protocols = imap pop3
    default_login_user = ${user}
    default_internal_user = ${user}
    default_internal_group = ${group}
    ssl = ${hasTls ? 'yes' : 'no'}
    ssl_cert = <${cert}
    ssl_key = <${key}
    auth_mechanisms = plain xoauth2
    auth_failure_delay = 0
    mail_location = maildir:~:LAYOUT=fs:UTF-8
    mail_fsync = never
    mail_max_userip_connections = 100
    mailbox_idle_check_interval = 1 secs
    passdb {
      driver = passwd-file
      args = username_format=all ${at.dir}/passwords
    }
    userdb {
      driver = static
      args = uid=${uid} gid=${gid} home=${at.dir}/mail/%u
    }
    service anvil {
      chroot =
      unix_listener anvil-auth-penalty {
        mode = 0
      }
    }
    ${login('imap')}
    ${login('pop3')}
  `;
  writeFileSync(join(at.dir, 'dovecot.conf'), settings);
  writeFileSync(join(at.dir, 'passwords'), `all:{PLAIN}${PASSWORD}\n`);
  mkdirSync(join(at.dir, 'mail'));
  chmodSync(join(at.dir, 'mail'), 0o777);
  let count = 0;
  const pathOf = (username, folder = 'INBOX') => join(at.dir, 'mail', username, folder === 'INBOX' ? '' : folder);
  return {
    ...(await launch(at, program('dovecot', 'dovecot-core'), ['-F', '-c', join(at.dir, 'dovecot.conf')])),
    ports,
    certificatePath: cert,
    certificate: readFileSync(cert),
    /** A folder's Maildir. */
    pathOf,
    /** Takes `{ raw, folder }`, and gives the files' paths. */
    deliver(username, messages) {
      for (const folder of new Set(['INBOX', ...messages.map((message) => message.folder)])) {
        for (const name of ['cur', 'new', 'tmp']) mkdirSync(join(pathOf(username, folder), name), { recursive: true });
      }
      const paths = messages.map(({ raw, folder }) => {
        const path = join(pathOf(username, folder), 'cur', `${1_100_000_000 + ++count}.test:2,`);
        writeFileSync(path, raw);
        return path;
      });
      // Dovecot's own files come and go meanwhile.
      execFileSync('sh', ['-c', 'chown -R "$0" "$1" 2>/dev/null || true', `${uid}:${gid}`, pathOf(username)]);
      return paths;
    },
  };
}
