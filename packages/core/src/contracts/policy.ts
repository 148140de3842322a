import type { Filter } from '../filter/filter.js';
import type { JsonObject, Plugin } from './plugin.js';

/** Decides what an actor may do. */
export interface Policy extends Plugin {
  /** Asked once a request, so that a change of rights applies from the next one. */
  permissions(actor: Actor): Promise<Permissions>;
}

export interface Actor {
  id: string;
  tenantId?: string;
  email?: string;
  roles?: readonly string[];
}

export type Action = 'create' | 'read' | 'update' | 'delete' | 'search' | 'sync' | 'export' | 'manage';

export type Subject = 'archive' | 'ingestion' | 'settings' | 'users' | 'roles' | 'dashboard' | 'audit' | 'all';

export interface Permissions {
  /** Without `target`: whether the action is allowed on anything of that kind. */
  can(action: Action, subject: Subject, target?: JsonObject): boolean;
  /** The messages on which the action is allowed. */
  filter(action: Action): Filter;
}
