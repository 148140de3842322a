import type { IdentityProvider } from '@mailkeep/http';
import { z } from 'zod';
import { oauth2 } from './oauth2.js';
import type { ClientOptions } from './options.js';

/** What `github()` takes: the credentials of an OAuth app, on github.com unless `serverUrl` is set. */
export interface GitHubOptions extends ClientOptions {
  /** Of a GitHub Enterprise Server. */
  serverUrl?: string;
}

const PAGE_SIZE = 100;

const user = z.object({ id: z.int(), login: z.string(), name: z.string().nullish() });
const email = z.object({ email: z.string(), primary: z.boolean(), verified: z.boolean() });
const organization = z.object({ login: z.string() });
const team = z.object({ slug: z.string(), organization });

/** The groups are a person's organisations, as `acme`, and teams, as `acme/legal`. */
export function github({ serverUrl, ...options }: GitHubOptions): IdentityProvider {
  const site = serverUrl?.replace(/\/+$/, '') ?? 'https://github.com';
  const api = serverUrl ? `${site}/api/v3` : 'https://api.github.com';
  return oauth2({
    id: 'github',
    name: 'GitHub',
    scopes: ['user:email', 'read:org'],
    ...options,
    authorizationUrl: `${site}/login/oauth/authorize`,
    tokenUrl: `${site}/login/oauth/access_token`,
    async profile(get) {
      async function all<T>(path: string, item: z.ZodType<T>, page = 1): Promise<T[]> {
        const items = z.array(item).parse(await get(`${api}${path}?per_page=${PAGE_SIZE}&page=${page}`));
        return items.length < PAGE_SIZE ? items : [...items, ...(await all(path, item, page + 1))];
      }
      const { id, login, name } = user.parse(await get(`${api}/user`));
      const [emails, organizations, teams] = await Promise.all([
        all('/user/emails', email),
        all('/user/orgs', organization),
        all('/user/teams', team),
      ]);
      return {
        subject: String(id),
        email: emails.find(({ primary, verified }) => primary && verified)?.email,
        first_name: name || login,
        groups: [
          ...organizations.map((each) => each.login),
          ...teams.map((each) => `${each.organization.login}/${each.slug}`),
        ],
      };
    },
  });
}
