import { z } from 'zod';
import { emailField } from '../accounts/user.js';
import type { Scope } from '../archive/kernel.js';
import type { Method } from '../archive/method.js';
import { appendAudit } from '../audit/chain.js';
import { changesBetween } from '../audit/changes.js';
import type { Repositories } from '../contracts/store.js';
import { withChanges } from '../fields.js';
import { parseOptions } from '../parse-options.js';

/** A tenant's preferences for its user interface. */
export interface SystemSettings {
  /** A language tag, such as `en` or `pt-BR`. */
  language: string;
  theme: 'light' | 'dark' | 'system';
  supportEmail: string | null;
}

/** `archive.settings`: the tenant's language, theme and support address. */
export interface Settings {
  get(): Promise<SystemSettings>;
  update(changes: Partial<SystemSettings>): Promise<SystemSettings>;
}

const NAME = 'system';
const DEFAULTS: SystemSettings = { language: 'en', theme: 'system', supportEmail: null };

/** Describes what `settings.get` gives. Its `partial()` checks an update. */
export const systemSettingsSchema = z.strictObject({
  language: z.string().regex(/^[a-z]{2,3}(-[A-Za-z0-9]{2,8}){0,3}$/, 'Expected a language tag, such as en or pt-BR'),
  theme: z.enum(['light', 'dark', 'system']),
  supportEmail: emailField.nullable(),
});

export function settingsApi(method: Method): Settings {
  return {
    get: method('read the settings', 'read:settings', (scope) => scope.read(readSettings)),
    update: method('update the settings', 'manage:settings', updateSettings),
  };
}

async function readSettings({ settings }: Repositories): Promise<SystemSettings> {
  return { ...DEFAULTS, ...((await settings.get([NAME]))[0]?.value as Partial<SystemSettings> | undefined) };
}

function updateSettings(scope: Scope, input: Partial<SystemSettings>): Promise<SystemSettings> {
  const changes = parseOptions(systemSettingsSchema.partial(), input, 'settings');
  return scope.write(async (repositories) => {
    const before = await readSettings(repositories);
    const after = withChanges(before, changes);
    await repositories.settings.put([{ name: NAME, value: { ...after } }]);
    await appendAudit(scope, repositories, [
      { actionType: 'UPDATE', targetType: 'SystemSettings', targetId: NAME, details: changesBetween(before, after) },
    ]);
    return after;
  });
}
