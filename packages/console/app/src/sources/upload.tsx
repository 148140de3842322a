import type { Provider } from '@mailkeep/core';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { formatBytes } from '../format';
import { useSession } from '../session';
import { FormDialog } from '../ui/dialog';
import { Field, useFields } from '../ui/form';
import { findUploads, importUpload, mayReuseSource, takes } from './import-upload';
import { providerName } from './names';
import { sendFile } from './send-file';
import { showAdded } from './show-added';

export function Upload({ providers, onClose }: { providers: Provider[]; onClose(): void }): ReactNode {
  const me = useSession();
  const { values, text } = useFields({ mailbox: me.email ?? 'local', provider: providers[0]?.provider ?? '' });
  const [file, setFile] = useState<File>();
  const [sent, setSent] = useState<number>();
  const sending = useRef<AbortController>(null);
  // Closing the dialog cancels the upload.
  useEffect(() => () => sending.current?.abort(), []);
  const provider = providers.find((each) => each.provider === values.provider) as Provider;
  const hasMailbox = takes(provider, 'mailbox');

  async function upload(chosen: File): Promise<void> {
    sending.current = new AbortController();
    const { signal } = sending.current;
    setSent(0);
    try {
      // A refusal is better heard before a long upload.
      await findUploads(me, provider);
      const uploadedFilePath = await sendFile(chosen, signal, setSent);
      const mailbox = hasMailbox ? values.mailbox.trim() : undefined;
      const id = await importUpload(me, provider, { uploadedFilePath, mailbox });
      if (!signal.aborted) showAdded(id, me.can('read:ingestion'));
    } finally {
      setSent(undefined);
    }
  }

  return (
    <FormDialog
      title="Upload mail"
      submitLabel="Upload and import"
      isDisabled={!file || sent !== undefined}
      onSubmit={() => upload(file as File)}
      onClose={onClose}
    >
      {/* The input covers the whole area, so the browser itself takes a dropped file. */}
      <div className="source-drop">
        <input
          type="file"
          aria-label="File"
          disabled={sent !== undefined}
          onChange={({ target }) => setFile(target.files?.[0])}
        />
        <strong>{file?.name ?? 'Choose a file, or drop it here'}</strong>
        <small className="muted">{file ? formatBytes(file.size) : 'EML, mbox, PST, or a zip of them'}</small>
      </div>
      {providers.length > 1 && (
        <Field label="Read as">
          <select {...text('provider')}>
            {providers.map((each) => (
              <option key={each.provider} value={each.provider}>
                {providerName(each.provider)}
              </option>
            ))}
          </select>
        </Field>
      )}
      {hasMailbox && (
        <Field
          label="Mailbox"
          hint={`The address to archive under. ${mayReuseSource(me) ? 'Mail that you have uploaded to it before is not stored again.' : 'Each upload becomes a source of its own.'}`}
        >
          <input {...text('mailbox')} required autoCapitalize="none" spellCheck={false} />
        </Field>
      )}
      {file && sent !== undefined && (
        <div>
          <progress aria-label="Upload" value={sent} />
          <small className="muted">
            {sent < 1 ? `${formatBytes(file.size * sent)} of ${formatBytes(file.size)} sent` : 'Starting the import…'}
          </small>
        </div>
      )}
    </FormDialog>
  );
}
