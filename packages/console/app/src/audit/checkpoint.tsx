import type { ReactNode } from 'react';
import { api } from '../api';
import { FormDialog } from '../ui/dialog';
import { AUDIT } from './selection';

/** Fetched first, so that an archive that cannot sign shows its reason and saves no file. */
async function download(): Promise<void> {
  const checkpoint = await api.get(`${AUDIT}/checkpoint`);
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([`${JSON.stringify(checkpoint, null, 2)}\n`], { type: 'application/json' }));
  link.download = `audit-checkpoint-${checkpoint.id}.json`;
  link.click();
  // Some browsers read it only after the click has returned.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function CheckpointDialog({ onClose }: { onClose(): void }): ReactNode {
  return (
    <FormDialog title="Signed checkpoint" submitLabel="Download" onSubmit={download} onClose={onClose}>
      <p>A small signed file that vouches for the log as it is now. Keep it outside the archive.</p>
      <p>Verifying with it later shows whether the log has been cut short or rewritten.</p>
    </FormDialog>
  );
}
