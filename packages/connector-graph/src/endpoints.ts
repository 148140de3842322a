import type { OAuthEndpoints } from '@mailkeep/connector-kit';
import type { GraphOptions } from './options.js';
import type { GraphSettings } from './settings.js';

const CLOUDS = {
  global: ['https://login.microsoftonline.com', 'https://graph.microsoft.com'],
  gcc_high: ['https://login.microsoftonline.us', 'https://graph.microsoft.us'],
  dod: ['https://login.microsoftonline.us', 'https://dod-graph.microsoft.us'],
  china: ['https://login.chinacloudapi.cn', 'https://microsoftgraph.chinacloudapi.cn'],
} as const;

export interface Endpoints extends OAuthEndpoints {
  apiUrl: string;
}

export function endpointsOf(options: GraphOptions, settings: GraphSettings): Endpoints {
  const [login, resource] = CLOUDS[settings.cloud ?? 'global'];
  const oauth = `${options.loginUrl ?? login}/${settings.tenantId ?? 'common'}/oauth2/v2.0`;
  return {
    authorizationUrl: `${oauth}/authorize`,
    tokenUrl: `${oauth}/token`,
    // A scope names the cloud's Graph, by whichever URL that is reached.
    scope: settings.username ? `offline_access ${resource}/User.Read ${resource}/Mail.Read` : `${resource}/.default`,
    apiUrl: `${options.graphUrl ?? resource}/v1.0`,
  };
}
