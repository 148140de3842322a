// The zod schemas of what the kernel's methods take, for hosts that describe them: in OpenAPI, or as forms.
export { newRoleSchema, roleChangesSchema } from './access/roles.js';
export { rulesSchema } from './access/rules.js';
export { keyOwnerSchema, newApiKeySchema } from './accounts/api-keys.js';
export { firstUserSchema, loginSchema } from './accounts/login.js';
export { passwordChangeSchema, profileChangesSchema } from './accounts/profile.js';
export { userFieldsSchema } from './accounts/users.js';
export { deleteMatchingSchema } from './deletion/by-hand.js';
export { searchFiltersSchema } from './search/filters.js';
export { systemSettingsSchema } from './settings/system.js';
export { newSourceSchema, sourceChangesSchema } from './sources/sources.js';
