// The zod schemas of what the kernel's methods take, for hosts that describe them: in OpenAPI, or as forms.
export { newRoleSchema, roleChangesSchema } from './access/roles.js';
export { rulesSchema } from './access/rules.js';
export { keyOwnerSchema, newApiKeySchema } from './accounts/api-keys.js';
export { firstUserSchema, loginSchema } from './accounts/login.js';
export { passwordChangeSchema, profileChangesSchema } from './accounts/profile.js';
export { userFieldsSchema } from './accounts/users.js';
export { deleteMatchingSchema } from './deletion/by-hand.js';
export { erasureSchema } from './deletion/erasure.js';
export { runRequestSchema } from './enforcement/enforce.js';
export { holdQuerySchema } from './holds/bulk.js';
export { newCaseSchema } from './holds/cases.js';
export { holdChangesSchema, newHoldSchema } from './holds/holds.js';
export { newEventSchema } from './retention/events.js';
export { emailMetadataSchema } from './retention/explain.js';
export { newPolicySchema, periodSchema as newLabelSchema } from './retention/policies.js';
export { searchFiltersSchema } from './search/filters.js';
export { systemSettingsSchema } from './settings/system.js';
export { newSourceSchema, sourceChangesSchema } from './sources/sources.js';
