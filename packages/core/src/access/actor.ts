import { z } from 'zod';
import type { Actor } from '../contracts/policy.js';
import { identifierField, tenantIdField } from '../fields.js';
import { cleanText } from '../text.js';
import { rulesSchema } from './rules.js';

/** Where a call came from, for its audit entries. */
export interface Origin {
  ip?: string;
  correlationId?: string;
  traceId?: string;
}

/** Other fields are passed on to the Policy. These would be passed over, and the actor get the wrong rights or tenant. */
const MISSPELT = { tenantId: /^tenant(_?id)?$/i, roles: /^role$/, rules: /^policies$/ };

export const actorSchema: z.ZodType<Actor> = z
  .looseObject({
    id: identifierField(255),
    tenantId: tenantIdField.optional(),
    email: z
      .string()
      .nullish()
      .transform((email) => email ?? undefined),
    roles: z.array(z.string()).optional(),
    rules: rulesSchema.optional(),
    auditName: identifierField(600).optional(),
    credentialId: z.uuid().optional(),
  })
  .superRefine((actor, context) => {
    for (const [name, pattern] of Object.entries(MISSPELT)) {
      const given = Object.keys(actor).find((key) => key !== name && pattern.test(key));
      if (given && actor[name] === undefined)
        context.addIssue({ code: 'custom', path: [given], message: `Name it ${name}` });
    }
  });

const note = z
  .string()
  .transform((value) => cleanText(value.slice(0, 200)))
  .optional();

export const originSchema: z.ZodType<Origin> = z
  .strictObject({ ip: note, correlationId: note, traceId: note })
  .default({});
