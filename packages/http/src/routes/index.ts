import type { Route } from '../route.js';
import { accountRoutes } from './accounts.js';
import { auditRoutes } from './audit.js';
import { authRoutes } from './auth.js';
import { dashboardRoutes } from './dashboard.js';
import { enforcementRoutes } from './enforcement.js';
import { holdRoutes } from './holds.js';
import { providerRoutes } from './identity-providers.js';
import { labelRoutes } from './labels.js';
import { mailRoutes } from './mail.js';
import { policyRoutes } from './policies.js';
import { searchRoutes } from './search.js';
import { serviceRoutes } from './service.js';
import { sourceRoutes } from './sources.js';
import { userRoutes } from './users.js';

const service = serviceRoutes(() => GROUPS);

const groups = {
  Service: service,
  'Signing in': [...authRoutes, ...providerRoutes],
  'Own account': accountRoutes,
  'Users and roles': userRoutes,
  Sources: sourceRoutes,
  Mail: [...mailRoutes, ...searchRoutes],
  Retention: [...policyRoutes, ...labelRoutes, ...enforcementRoutes],
  'Legal holds': holdRoutes,
  Audit: auditRoutes,
  Dashboard: dashboardRoutes,
};

/** By their tag in OpenAPI. */
export const GROUPS: Record<string, readonly Route[]> = groups;

export const ROUTES: readonly Route[] = Object.values(GROUPS).flat();

/** The signature of every route. */
export type Api = NonNullable<(typeof groups)[keyof typeof groups][number]['types']>;
