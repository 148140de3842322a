import { api } from '../api';
import { useData } from '../data';
import { useSession } from '../session';

interface Actors {
  nameOf(id: string): string;
  idOf(name: string): string;
}

/** The log names users by id. Whoever may read the users sees their addresses or names instead. */
export function useActors(): Actors {
  const me = useSession();
  const users = useData(['audit', 'users'], () => api.get('/users'), { enabled: me.can('read:users') });
  const known = users.data?.map(({ id, email, first_name, last_name }) => ({
    id,
    name: email ?? `${first_name} ${last_name}`.trim(),
  })) ?? [{ id: me.id, name: me.email }];
  return {
    nameOf: (id) => known.find((user) => user.id === id)?.name || id,
    idOf: (name) => known.find((user) => name && user.name?.toLowerCase() === name.toLowerCase())?.id ?? name,
  };
}
