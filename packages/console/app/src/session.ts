import type { ActorArchive, Permission } from '@mailkeep/core';
import { createContext, use } from 'react';

export interface Me {
  id: string;
  email: string | null;
  hasAccount: boolean;
  features: ActorArchive['features'];
  permissions: Permission[];
}

export const SessionContext = createContext<Me | null>(null);

/** `can` only decides what is shown. The server decides what is done. */
export function useSession(): Me & { can(permission: Permission): boolean } {
  const me = use(SessionContext) as Me;
  return { ...me, can: (permission) => me.permissions.includes(permission) };
}
