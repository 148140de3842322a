import type { Socket } from 'node:net';
import type { Inbox } from '@mailkeep/core';
import { SMTPServer } from 'smtp-server';
import { passwordCheck } from './access.js';
import { deliver } from './deliver.js';
import { Intake } from './intake.js';
import type { Options } from './options.js';
import { Refusal } from './refusal.js';
import { router, type Target } from './routing.js';

const MAX_FAILED_LOGINS = 3;
const MAX_RECIPIENTS = 1000;
/** What RFC 5321 asks a server to wait for a command. */
const IDLE_MS = 5 * 60_000;

/** Gives the function that speaks SMTP on an accepted socket. */
export function createDialogue(options: Options, inbox: Inbox): (socket: Socket) => void {
  const isUser = passwordCheck(options.users ?? []);
  const targetOf = router(options);
  const intake = new Intake(inbox, options.maxBytesInFlight);
  const targets = new WeakMap<object, Target>();
  const failedLogins = new WeakMap<object, number>();

  /** A fault on this side is temporary, and its cause is for the host alone. */
  const answer = (work: Promise<void>, reply: (refusal?: Refusal) => void): void => {
    work
      .then(
        () => reply(),
        (error: unknown) => {
          if (error instanceof Refusal) return reply(error);
          inbox.reportError(error);
          reply(new Refusal(451, 'Cannot archive now, try again later'));
        },
      )
      .catch((error: unknown) => inbox.reportError(error));
  };

  const smtpServer = new SMTPServer({
    ...options.tls,
    secure: options.secure,
    logger: false,
    disableReverseLookup: true,
    socketTimeout: IDLE_MS,
    size: inbox.maxMessageBytes,
    allowInsecureAuth: options.allowPlaintext,
    // STARTTLS without the host's key would use smtp-server's, which is public.
    disabledCommands: [
      ...['XCLIENT', 'XFORWARD', 'WIZ', 'SHELL', 'KILL'],
      ...(options.tls ? [] : ['STARTTLS']),
      ...(options.users ? [] : ['AUTH']),
    ],
    onSecure(socket, _session, reply) {
      // After STARTTLS smtp-server listens for one error only.
      socket.on('error', () => socket.destroy());
      reply();
    },
    onAuth(auth, session, reply) {
      if (isUser(auth)) return reply(null, { user: auth.username });
      const failures = (failedLogins.get(session) ?? 0) + 1;
      failedLogins.set(session, failures);
      reply(new Refusal(failures < MAX_FAILED_LOGINS ? 535 : 421, 'Wrong name or password'));
    },
    onMailFrom(_sender, session, reply) {
      reply(session.secure || options.allowPlaintext ? undefined : new Refusal(530, 'Send STARTTLS first'));
    },
    onRcptTo(recipient, { envelope, remoteAddress, user }, reply) {
      if (envelope.rcptTo.length >= MAX_RECIPIENTS) return reply(new Refusal(452, 'Too many recipients'));
      const client = { address: remoteAddress, username: typeof user === 'string' ? user : undefined };
      const accept = async (): Promise<void> => {
        const target = await targetOf(recipient.address, client);
        if (!target) throw new Refusal(550, 'Not a journal address, and nothing is relayed');
        targets.set(recipient, target);
      };
      answer(accept(), reply);
    },
    onData(stream, { envelope }, reply) {
      const accepted = envelope.rcptTo.flatMap((recipient) => targets.get(recipient) ?? []);
      answer(
        intake.take(stream, (raw) => deliver(inbox, options, raw, accepted)),
        reply,
      );
    },
  });
  // These are the clients' resets and failed handshakes, each of which ends its own connection only.
  smtpServer.on('error', () => {});
  return (socket) => void smtpServer.server.emit('connection', socket);
}
