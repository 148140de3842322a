import { z } from 'zod';

/** The `providerConfig` of a Microsoft 365 source: a whole directory, or with `username` one account. */
export interface GraphSettings {
  /** The directory's id or domain. For one account the default is `common`. */
  tenantId?: string;
  clientId: string;
  /** One account may go without it, if the application is a public client. */
  clientSecret?: string;
  /** Reads this account alone, by its owner's consent. */
  username?: string;
  /** Stored by the consent. */
  refreshToken?: string;
  /** Default: `global`, which includes GCC. */
  cloud?: 'global' | 'gcc_high' | 'dod' | 'china';
}

export const settingsSchema: z.ZodType<GraphSettings> = z
  .strictObject({
    // It becomes a part of the login URL's path.
    tenantId: z
      .string()
      .regex(/^[a-zA-Z0-9][a-zA-Z0-9.-]{0,252}$/, 'Expected the id or a domain of the tenant')
      .optional()
      .describe("The directory's id or domain"),
    clientId: z.string().min(1).describe('The id of the app registration'),
    clientSecret: z.string().min(1).optional().meta({ secret: true }),
    username: z
      .string()
      .min(1)
      .optional()
      .describe('Reads only this account, by its consent. Without it, the whole tenant'),
    refreshToken: z.string().min(1).optional().meta({ secret: true, description: 'The consent fills it in' }),
    cloud: z.enum(['global', 'gcc_high', 'dod', 'china']).default('global'),
  })
  .superRefine((settings, context) => {
    if (settings.username) return;
    const refuse = (name: string, message: string): void => context.addIssue({ code: 'custom', path: [name], message });
    for (const name of ['tenantId', 'clientSecret'] as const)
      if (!settings[name]) refuse(name, 'Required for a whole tenant. For one account, set username');
    if (settings.refreshToken) refuse('refreshToken', 'Only for one account, with username');
  });
