import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { apiUrl } from '../api';
import { count } from '../format';
import { Dialog, Opener } from '../ui/dialog';
import type { Selection } from './selection';

/** The browser downloads it by itself, so an export of any size streams to the disk. */
export function Export({ selection, total }: { selection: Selection; total: number }): ReactNode {
  return (
    <Opener
      label={
        <>
          <Download />
          Export
        </>
      }
    >
      {(close) => (
        <Dialog title={`Export ${count(total, 'message')}`} onClose={close}>
          <div className="stack">
            <p>The originals of every match that you may export. The audit log records it.</p>
            <p className="muted">A zip has one file for each message, and a manifest of their hashes.</p>
            <div className="row end">
              {(['mbox', 'zip'] as const).map((format) => (
                <a
                  key={format}
                  className={`button ${format === 'zip' ? 'primary' : ''}`}
                  href={apiUrl('/export', { ...selection, format })}
                  download
                >
                  Download {format}
                </a>
              ))}
            </div>
          </div>
        </Dialog>
      )}
    </Opener>
  );
}
