import { httpClient } from '@mailkeep/connector-kit';
import { type Connector, parseOptions } from '@mailkeep/core';
import { consentFor } from './auth.js';
import { directory } from './directory.js';
import { hasNoGmail, mailboxApi } from './mailbox-api.js';
import { type GmailOptions, optionsSchema } from './options.js';
import { read } from './read.js';
import { type GmailSettings, settingsSchema } from './settings.js';

/** Reads a Google Workspace domain, or one Gmail account, through the Gmail API. */
export function gmail(options: GmailOptions = {}): Connector<GmailSettings> {
  const checked = parseOptions(optionsSchema, options, 'gmail options');
  const host = { ...checked, http: httpClient(checked) };
  return {
    name: 'gmail',
    provider: 'google_workspace',
    defaultSchedule: '*/15 * * * *',
    settings: settingsSchema,
    async test(context) {
      const admin = context.settings.impersonatedAdminEmail;
      if (admin) await directory(host, context, admin).test();
      await mailboxApi(host, context, admin ?? 'me')
        .profile()
        .catch((error: unknown) => {
          // An administrator needs no mailbox: the token has shown that the scope is delegated.
          if (!admin || !hasNoGmail(error)) throw error;
        });
    },
    async mailboxes(context) {
      const admin = context.settings.impersonatedAdminEmail;
      if (admin) return directory(host, context, admin).mailboxes();
      return [{ address: (await mailboxApi(host, context, 'me').profile()).emailAddress }];
    },
    read: (context) => read(host, context),
    consent: (context) => consentFor(host, context),
    close: () => host.http.close(),
  };
}
