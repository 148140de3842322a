import type { Filter } from '../filter/filter.js';
import type { JsonObject, Plugin } from './plugin.js';

/** Decides what an actor may do. The default is `caslPolicy()`. */
export interface Policy extends Plugin {
  /** Asked once a call, so that a change of rights applies from the next one. */
  permissions(actor: Actor, context: PolicyContext): Promise<Permissions>;
}

/** Whom a call is made for. With neither `roles` nor `rules`, it has the roles of the archive's user with this id. */
export interface Actor {
  id: string;
  /** Default: the tenant of the handle. */
  tenantId?: string;
  /** What `${user.email}` stands for, so it must be verified. */
  email?: string;
  /** Slugs or ids. */
  roles?: readonly string[];
  /** Added to those of the roles. */
  rules?: readonly Rule[];
  /** Its name in the audit chain. Default: the id. */
  auditName?: string;
  /** Set by `authenticate`. Calls fail once this login or API key has ended. */
  credentialId?: string;
}

/** What the kernel tells a Policy beside the actor, so that it needs no access to the Store. */
export interface PolicyContext {
  /** The actor's own rules and those of its roles. */
  rules: readonly Rule[];
  /** Every source of the tenant, for a rule about their owners. */
  sources(): Promise<readonly { id: string; userId: string | null }[]>;
}

/** The verb of a Rule. `manage` stands for every other. */
export type Action = 'create' | 'read' | 'update' | 'delete' | 'search' | 'sync' | 'export' | 'manage';

/** What a Rule is about: `archive` is the mail, `ingestion` the sources, and `all` every subject. */
export type Subject = 'archive' | 'ingestion' | 'settings' | 'users' | 'roles' | 'dashboard' | 'audit' | 'all';

/** `manage:all` is that of a super admin. */
export type Permission = `${Action}:${Subject}`;

/** Allows or forbids actions on subjects, in the form of a CASL rule. Roles and actors have lists of them. */
export interface Rule {
  action: Action | readonly Action[];
  subject: Subject | readonly Subject[];
  /** By field: a value, or an object of operators such as `{ $in: [...] }`. All must hold. */
  conditions?: JsonObject | null;
  /** Forbids instead of allows, and always wins. */
  inverted?: boolean;
}

/** A Policy's answers for one actor, which it gives without waiting. */
export interface Permissions {
  /**
   * Without `target`: whether the action is allowed on anything of that kind. The target of `ingestion` is a `Source`.
   * `can('manage', 'all')` makes a super admin, who can give anyone any right.
   */
  can(action: Action, subject: Subject, target?: JsonObject): boolean;
  /** The messages on which the action is allowed. */
  filter(action: Action): Filter;
}
