import type { EmailDetail } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { Dialog } from '../ui/dialog';
import { Badge, Load, Notice } from '../ui/states';

export function Integrity({ email: { id, attachments }, onClose }: { email: EmailDetail; onClose(): void }): ReactNode {
  const check = useData(['integrity', id], (signal) => api.get('/integrity/{id}', { params: { id }, signal }), {
    gcTime: 0,
  });
  return (
    <Dialog title="Integrity" onClose={onClose} isWide>
      <Load query={check}>
        {(results) => (
          <div className="stack">
            {results.every(({ isValid }) => isValid) ? (
              <Notice tone="good">It was read anew, and has the hash that the audit log recorded.</Notice>
            ) : (
              <Notice tone="bad">It is not as it was archived.</Notice>
            )}
            <ul className="lines">
              {results.map(({ type, id: own, isValid, storedHash, reason }) => (
                <li key={type + own}>
                  <bdi className="cut">
                    {type === 'email'
                      ? 'The message'
                      : (attachments.find((each) => each.id === own)?.filename ?? `Attachment ${own}`)}
                  </bdi>
                  <Badge tone={isValid ? 'good' : 'bad'}>{isValid ? 'Intact' : 'Damaged'}</Badge>
                  <code className="muted whole-line">{storedHash}</code>
                  {reason && <small className="problem whole-line">{reason}</small>}
                </li>
              ))}
            </ul>
          </div>
        )}
      </Load>
    </Dialog>
  );
}
