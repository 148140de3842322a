import { type Mailbox, MailkeepError } from '@mailkeep/core';
import { z } from 'zod';
import type { Api } from './api.js';
import { lacksMailbox, type Refusal, refusalIn } from './errors.js';
import type { GraphSettings } from './settings.js';

const FIELDS = '$select=id,mail,userPrincipalName,userType';

/** How many users a test tries before it gives its verdict. */
const MAX_PROBES = 100;

const userSchema = z.object({
  id: z.string(),
  mail: z.string().nullish(),
  userPrincipalName: z.string(),
  userType: z.string().nullish(),
  proxyAddresses: z.array(z.string()).nullish(),
});

/** A guest's `mail` is an address elsewhere, or even a member's. */
function mailboxOf({ id, mail, userPrincipalName, userType }: z.output<typeof userSchema>): Mailbox {
  return { id, address: (userType !== 'Guest' && mail) || userPrincipalName };
}

function explained(refusal: Refusal, permission: string): MailkeepError {
  if (refusal.status !== 403) return refusal;
  const advice = `The application lacks the permission ${permission}, or the consent to it.`;
  return new MailkeepError('SOURCE_FAILED', `${advice} ${refusal.message}`);
}

async function ownMailbox(api: Api, username: string): Promise<Mailbox> {
  const me = await api.get(`/me?${FIELDS},proxyAddresses`, userSchema);
  // The consent page lets its visitor choose any account.
  const names = [me.mail, me.userPrincipalName, ...(me.proxyAddresses ?? [])];
  if (names.some((name) => name?.toLowerCase().replace(/^smtp:/, '') === username.toLowerCase())) return mailboxOf(me);
  throw new MailkeepError('SOURCE_FAILED', `The consent was given by ${me.userPrincipalName}, not by ${username}.`);
}

/** Disabled accounts too, since shared mailboxes have such. */
export async function* listMailboxes(api: Api, { username }: GraphSettings): AsyncGenerator<Mailbox> {
  try {
    if (username) yield await ownMailbox(api, username);
    else for await (const user of api.list(`/users?${FIELDS}&$top=999`, userSchema)) yield mailboxOf(user);
  } catch (error) {
    throw explained(refusalIn(error), username ? 'User.Read' : 'User.Read.All');
  }
}

export function rootOf({ username }: GraphSettings, { id, address }: Mailbox): string {
  return username ? '/me' : `/users/${encodeURIComponent(id ?? address)}`;
}

/** One readable mailbox is enough: a policy may keep the application out of the others. */
export async function testAccess(api: Api, settings: GraphSettings): Promise<void> {
  let refused: Refusal | undefined;
  let probes = 0;
  for await (const mailbox of listMailboxes(api, settings)) {
    try {
      await api.page(`${rootOf(settings, mailbox)}/mailFolders?$select=id&$top=1`, z.unknown());
      return;
    } catch (error) {
      const refusal = refusalIn(error);
      if (settings.username || !lacksMailbox(refusal)) refused ??= refusal;
    }
    if (++probes === MAX_PROBES) break;
  }
  if (refused) throw explained(refused, 'Mail.Read');
}
