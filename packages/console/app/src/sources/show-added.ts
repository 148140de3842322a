import { go } from '../route';

/** Somebody who may add a source but not read it is only told that it worked. */
export function showAdded(id: string, mayRead: boolean): void {
  if (mayRead) go(`sources/${id}`);
  else go('sources', { added: '1' });
}
