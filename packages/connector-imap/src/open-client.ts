import type { Login, MailServerSettings } from '@mailkeep/connector-kit';
import { type ConnectorContext, MailkeepError } from '@mailkeep/core';
import type { ImapFlow, ImapFlowError } from 'imapflow';

/** RFC 2177 asks for a new IDLE within 29 minutes; routers forget a silent connection much sooner. */
const IDLE_MS = 4 * 60_000;

export async function openClient(
  login: Login,
  { settings, signal }: ConnectorContext<MailServerSettings>,
  timeoutMs: number,
): Promise<ImapFlow> {
  const { host, port, secure, tls, user, pass, accessToken, place } = login;
  const { ImapFlow } = await import('imapflow');
  const client = new ImapFlow({
    ...{ host, port, secure, tls, servername: tls.servername, auth: { user, pass, accessToken } },
    // Left unset, it is used if the server offers it.
    doSTARTTLS: secure || settings.allowPlaintext ? undefined : true,
    ...{ logger: false, disableAutoIdle: true, maxIdleTime: IDLE_MS, clientInfo: { name: 'Mailkeep' } },
    ...{
      connectionTimeout: Math.min(timeoutMs, 30_000),
      greetingTimeout: Math.min(timeoutMs, 15_000),
      socketTimeout: timeoutMs,
    },
  });
  // An error also fails the command that is under way. Unheard, it would end the host.
  client.on('error', () => {});
  const close = (): void => client.close();
  signal.addEventListener('abort', close);
  client.once('close', () => signal.removeEventListener('abort', close));
  try {
    signal.throwIfAborted();
    await client.connect();
    return client;
  } catch (error) {
    close();
    const { authenticationFailed, serverResponseCode, responseText, tlsFailed, code, message } = error as ImapFlowError;
    // RFC 5530: these say nothing about the password.
    const isBusy = ['UNAVAILABLE', 'LIMIT', 'INUSE'].includes(serverResponseCode ?? '');
    if (isBusy) throw new Error(`the server is busy: ${responseText}`);
    if (authenticationFailed && !code) {
      throw new MailkeepError(
        'SOURCE_FAILED',
        `${place} refused the user name or the ${accessToken ? 'token' : 'password'}: ${responseText ?? message}`,
      );
    }
    if (tlsFailed && !code) {
      throw new MailkeepError(
        'SOURCE_FAILED',
        `${place} offers no working STARTTLS, so no password was sent. Use its TLS port, or set allowPlaintext.`,
      );
    }
    throw error;
  }
}
