import type { AuditExportOptions, AuditFilters } from '@mailkeep/core';
import { type ReactNode, useState } from 'react';
import { apiUrl } from '../api';
import { Dialog } from '../ui/dialog';
import { Field } from '../ui/form';
import { AUDIT } from './selection';

const FORMATS: Record<AuditExportOptions['format'], string> = {
  csv: 'CSV, for a spreadsheet',
  jsonl: 'JSON Lines',
  json: 'JSON',
  cef: 'CEF, for a SIEM',
  leef: 'LEEF, for a SIEM',
};

/** The browser downloads it by itself, so a log of any size streams to the disk. */
export function ExportDialog({ filters, onClose }: { filters: AuditFilters; onClose(): void }): ReactNode {
  const [format, setFormat] = useState('csv');
  return (
    <Dialog title="Export the audit log" onClose={onClose}>
      <div className="stack">
        <p>
          {Object.keys(filters).length > 0 ? 'Every entry that matches the filters' : 'Every entry'}, oldest first
          {filters.archived === undefined && ', archived ones too'}. The log records the export.
        </p>
        <Field label="Format" hint="JSON or JSON Lines without filters can be verified outside the archive.">
          <select value={format} onChange={({ target }) => setFormat(target.value)}>
            {Object.entries(FORMATS).map(([key, name]) => (
              <option key={key} value={key}>
                {name}
              </option>
            ))}
          </select>
        </Field>
        <div className="row end">
          <a className="button primary" href={apiUrl(`${AUDIT}/export`, { ...filters, format })} download>
            Download
          </a>
        </div>
      </div>
    </Dialog>
  );
}
