import { z } from 'zod';

/** The first two for a whole domain, or the others for one account. */
export interface GmailSettings {
  /** The key file of a service account with domain-wide delegation, as text or parsed. */
  serviceAccountKeyJson?: string | Record<string, unknown>;
  /** An administrator who may list the users. */
  impersonatedAdminEmail?: string;
  clientId?: string;
  clientSecret?: string;
  /** Stored by `finishConsent`. */
  refreshToken?: string;
}

const text = z.string().min(1);

export const settingsSchema: z.ZodType<GmailSettings> = z
  .strictObject({
    serviceAccountKeyJson: z
      .union([text, z.record(z.string(), z.unknown())])
      .optional()
      .meta({ secret: true, description: 'For a whole domain: the key file of a service account with delegation' }),
    impersonatedAdminEmail: z
      .email({ pattern: z.regexes.unicodeEmail })
      .optional()
      .describe('For a whole domain: an administrator who may list the users'),
    clientId: text.optional().describe('For one account: the OAuth client'),
    clientSecret: text.optional().meta({ secret: true, description: 'For one account' }),
    refreshToken: text.optional().meta({ secret: true, description: 'The consent fills it in' }),
  })
  .superRefine((settings, context) => {
    const fault = (name: string, message: string): void => context.addIssue({ code: 'custom', path: [name], message });
    if (settings.serviceAccountKeyJson || settings.impersonatedAdminEmail) {
      for (const name of ['serviceAccountKeyJson', 'impersonatedAdminEmail'] as const)
        if (!settings[name]) fault(name, 'Required for a whole domain');
      for (const name of ['clientId', 'clientSecret', 'refreshToken'] as const)
        if (settings[name]) fault(name, 'This is for one account, and does not go with a service account');
    } else {
      for (const name of ['clientId', 'clientSecret'] as const)
        if (!settings[name]) fault(name, 'Required for one account. A whole domain takes serviceAccountKeyJson');
    }
  });
