import type { ChainVerification, Checkpoint } from '@mailkeep/core';
import { type ReactNode, useState } from 'react';
import { api } from '../api';
import { count, formatNumber } from '../format';
import { href } from '../route';
import { Dialog } from '../ui/dialog';
import { Field, Form } from '../ui/form';
import { Facts } from '../ui/page';
import { Notice } from '../ui/states';
import { AUDIT } from './selection';

const MAX_CHECKPOINT_BYTES = 10_000;

/** The server checks the fields and the signature. */
async function readCheckpoint(file: File): Promise<Checkpoint> {
  try {
    return JSON.parse(await file.slice(0, MAX_CHECKPOINT_BYTES).text());
  } catch {
    throw new Error('This file is not a checkpoint.');
  }
}

export function VerifyDialog({ onClose }: { onClose(): void }): ReactNode {
  const [file, setFile] = useState<File>();
  const [last, setLast] = useState<{ file: File | undefined; result: ChainVerification }>();
  async function verify(): Promise<void> {
    setLast(undefined);
    const checkpoint = file && (await readCheckpoint(file));
    setLast({ file, result: await api.post(`${AUDIT}/verify`, { body: { checkpoint } }) });
  }
  return (
    <Dialog title="Verify the audit log" onClose={onClose}>
      <Form submitLabel="Verify" onSubmit={verify}>
        <p>Checks that no entry was changed, moved or removed, and that no message left without a record.</p>
        <Field
          label="Earlier checkpoint (optional)"
          hint="With one, it also shows whether the log was cut short or rewritten."
        >
          <input type="file" accept=".json,application/json" onChange={({ target }) => setFile(target.files?.[0])} />
        </Field>
        {last && last.file === file && <Outcome result={last.result} onLeave={onClose} />}
      </Form>
    </Dialog>
  );
}

function Outcome({ result, onLeave }: { result: ChainVerification; onLeave(): void }): ReactNode {
  const { ok, message, verified, logId, signedUpTo, redacted } = result;
  const fault = logId !== undefined && (
    <a href={href('audit', { entry: String(logId) })} onClick={onLeave}>
      No. {logId}
    </a>
  );
  return (
    <>
      <Notice tone={ok ? 'good' : 'bad'}>
        <span>
          <strong>{ok ? 'The log is intact.' : 'The log failed verification.'}</strong> {!ok && message}
        </span>
      </Notice>
      <Facts
        items={[
          ['First bad entry', fault],
          ['Verified', count(verified, 'entry', 'entries')],
          ['Signed', signedUpTo > 0 ? `Up to entry ${signedUpTo}` : 'No checkpoint vouches for it'],
          ['Erased on record', redacted > 0 && formatNumber(redacted)],
        ]}
      />
    </>
  );
}
