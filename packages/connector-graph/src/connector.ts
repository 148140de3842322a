import { httpClient, oauthConsent } from '@mailkeep/connector-kit';
import { type Connector, type ConnectorContext, type Mailbox, parseOptions } from '@mailkeep/core';
import { type Api, graphApi } from './api.js';
import { endpointsOf } from './endpoints.js';
import { type GraphOptions, optionsSchema } from './options.js';
import { readMailbox } from './read-mailbox.js';
import { type GraphSettings, settingsSchema } from './settings.js';
import { listMailboxes, testAccess } from './users.js';

/** Reads Microsoft 365 through Graph: every mailbox of a tenant, or one account by its owner's consent. */
export function graph(options: GraphOptions = {}): Connector<GraphSettings> {
  const checked = parseOptions(optionsSchema, options, 'graph options');
  const http = httpClient(checked);
  const apiFor = (context: ConnectorContext<GraphSettings>): Api =>
    graphApi(http, context, endpointsOf(checked, context.settings));

  return {
    name: 'graph',
    provider: 'microsoft_365',
    defaultSchedule: '*/15 * * * *',
    settings: settingsSchema,
    test: (context) => testAccess(apiFor(context), context.settings),
    async mailboxes(context) {
      const mailboxes: Mailbox[] = [];
      for await (const mailbox of listMailboxes(apiFor(context), context.settings)) mailboxes.push(mailbox);
      return mailboxes;
    },
    async *read(context) {
      const api = apiFor(context);
      try {
        yield* readMailbox(api, context);
      } finally {
        api.stop();
      }
    },
    consent(context) {
      const { settings } = context;
      return settings.username ? oauthConsent(http, context, endpointsOf(checked, settings), settings) : undefined;
    },
    close: () => http.close(),
  };
}
