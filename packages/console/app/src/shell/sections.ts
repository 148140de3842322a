import type { Permission } from '@mailkeep/core';
import { ChartColumn, CircleUser, Clock, Inbox, type LucideIcon, Scale, ScrollText, Search, Users } from 'lucide-react';
import { type ComponentType, lazy } from 'react';
import type { Me } from '../session';

interface Section {
  path: string;
  label: string;
  icon: LucideIcon;
  isFor(me: Me): boolean;
  View: ComponentType;
}

const withAny =
  (...wanted: Permission[]) =>
  ({ permissions }: Me): boolean =>
    wanted.some((permission) => permissions.includes(permission));

/** Each is loaded when it is first opened. */
export const SECTIONS: Section[] = [
  {
    path: 'search',
    label: 'Search',
    icon: Search,
    isFor: withAny('search:archive', 'read:archive'),
    View: lazy(() => import('../search/view')),
  },
  {
    path: 'dashboard',
    label: 'Dashboard',
    icon: ChartColumn,
    isFor: withAny('read:dashboard'),
    View: lazy(() => import('../dashboard/view')),
  },
  {
    path: 'sources',
    label: 'Sources',
    icon: Inbox,
    isFor: withAny('read:ingestion', 'create:ingestion'),
    View: lazy(() => import('../sources/view')),
  },
  {
    path: 'retention',
    label: 'Retention',
    icon: Clock,
    isFor: withAny('manage:all'),
    View: lazy(() => import('../retention/view')),
  },
  {
    path: 'holds',
    label: 'Legal holds',
    icon: Scale,
    isFor: withAny('manage:all'),
    View: lazy(() => import('../holds/view')),
  },
  {
    path: 'audit',
    label: 'Audit log',
    icon: ScrollText,
    isFor: withAny('read:audit'),
    View: lazy(() => import('../audit/view')),
  },
  {
    path: 'access',
    label: 'Users and roles',
    icon: Users,
    isFor: withAny('read:users', 'read:roles'),
    View: lazy(() => import('../access/view')),
  },
  {
    path: 'account',
    label: 'Account',
    icon: CircleUser,
    isFor: ({ hasAccount }) => hasAccount,
    View: lazy(() => import('../account/view')),
  },
];
