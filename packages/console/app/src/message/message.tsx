import type { EmailDetail, Recipient } from '@mailkeep/core';
import { ArrowLeft, ChevronDown, ChevronUp, Download } from 'lucide-react';
import { Fragment, type ReactNode } from 'react';
import { api, apiUrl } from '../api';
import { useData } from '../data';
import { count, formatBytes, formatTime } from '../format';
import { useSession } from '../session';
import { Confirm, Dialog, Opener } from '../ui/dialog';
import { Card, Facts } from '../ui/page';
import { Badge, Load, Notice } from '../ui/states';
import { Attachments } from './attachments';
import { Body } from './body';
import { Integrity } from './integrity';
import { Keeping } from './keeping';
import './message.css';
import { addressOf, subjectOf } from './names';
import { Related, Similar } from './related';

interface Props {
  id: string;
  onPrevious: (() => void) | undefined;
  onNext: (() => void) | undefined;
  onClose(): void;
}

const DATE_NOTES: Record<EmailDetail['sentAtSource'], string> = {
  date: '',
  received: ' (when a server received it)',
  source: ' (as its source says)',
  archived: ' (when it was archived; it has no date)',
};

export function Message({ id, onPrevious, onNext, onClose }: Props): ReactNode {
  const message = useData(['message', id], (signal) => api.get('/archived-emails/{id}', { params: { id }, signal }), {
    gcTime: 0,
  });
  return (
    <article className="message">
      <div className="row">
        <button type="button" className="plain" aria-label="Back to the list" onClick={onClose}>
          <ArrowLeft />
        </button>
        <button
          type="button"
          className="plain"
          aria-label="Previous message"
          disabled={!onPrevious}
          onClick={onPrevious}
        >
          <ChevronUp />
        </button>
        <button type="button" className="plain" aria-label="Next message" disabled={!onNext} onClick={onNext}>
          <ChevronDown />
        </button>
        {message.data && <Actions email={message.data} onDeleted={onClose} />}
      </div>
      <Load query={message}>{(email) => <Content email={email} />}</Load>
    </article>
  );
}

function Actions({ email, onDeleted }: { email: EmailDetail; onDeleted(): void }): ReactNode {
  const { can, features } = useSession();
  const { id } = email;
  return (
    <div className="row message-actions">
      <a className="button" href={apiUrl(`/archived-emails/${id}/raw`)} download>
        <Download />
        Original
      </a>
      <Opener label="Headers">
        {(close) => (
          <Dialog title="Headers" onClose={close} isWide>
            <pre>
              {email.headers.map(({ name, value }, i) => (
                // biome-ignore lint/suspicious/noArrayIndexKey: a header may repeat, and the list never changes
                <Fragment key={i}>
                  <strong>{name}:</strong> <bdi>{value}</bdi>
                  {'\n'}
                </Fragment>
              ))}
            </pre>
          </Dialog>
        )}
      </Opener>
      <Opener label="Integrity">{(close) => <Integrity email={email} onClose={close} />}</Opener>
      {features.semantic && can('search:archive') && (
        <Opener label="Similar">{(close) => <Similar id={id} onClose={close} />}</Opener>
      )}
      {features.deletion && can('delete:archive') && (
        <Confirm
          label="Delete"
          title="Delete this message?"
          onConfirm={() => api.delete('/archived-emails/{id}', { params: { id } }).then(onDeleted)}
        >
          <p>
            “<bdi>{subjectOf(email)}</bdi>” is deleted for good from the mailbox {email.userEmail}, with{' '}
            {count(email.attachments.length, 'attachment')}. It does not come back from its source. Copies in other
            mailboxes stay.
          </p>
        </Confirm>
      )}
    </div>
  );
}

function Content({ email }: { email: EmailDetail }): ReactNode {
  // Each apart, so that a name with direction marks cannot rearrange its neighbours.
  const people = (kind: Recipient['kind']): ReactNode => {
    const all = [
      ...new Set(email.recipients.filter((each) => each.kind === kind).map((each) => addressOf(each.name, each.email))),
    ];
    return (
      all.length > 0 &&
      all.map((each, i) => (
        <Fragment key={each}>
          {i > 0 && ', '}
          <bdi>{each}</bdi>
        </Fragment>
      ))
    );
  };
  return (
    <>
      <Card>
        <h2 className="subject">
          <bdi>{subjectOf(email)}</bdi> {email.isOnLegalHold && <Badge tone="warning">On legal hold</Badge>}
        </h2>
        <Facts
          items={[
            ['From', <bdi key="from">{addressOf(email.senderName, email.senderEmail) || '(unknown)'}</bdi>],
            ['To', people('to')],
            ['Cc', people('cc')],
            ['Bcc', people('bcc')],
            ['Date', formatTime(email.sentAt) + DATE_NOTES[email.sentAtSource]],
          ]}
        />
        {email.isEncrypted && (
          <Notice tone="warning">This message is encrypted. Its content cannot be shown or searched.</Notice>
        )}
        {email.parseError && (
          <Notice tone="warning">It could not be read in full, but its original is exact. {email.parseError}</Notice>
        )}
        {email.isTextCut && <Notice tone="warning">Only a part of its text is searchable.</Notice>}
        <Body email={email} />
      </Card>
      {email.attachments.length > 0 && <Attachments email={email} />}
      {email.thread.length > 1 && (
        <Card title={`Thread of ${count(email.thread.length, 'message')}`}>
          <Related emails={email.thread} currentId={email.id} />
        </Card>
      )}
      <Keeping id={email.id} />
      <Card title="In the archive">
        <Facts
          items={[
            ['Mailbox', email.userEmail],
            ['Folders', email.folders.join(', ')],
            ['Tags', email.tags.join(', ')],
            ['Archived', formatTime(email.archivedAt)],
            [
              'Original',
              formatBytes(email.sizeBytes) +
                (email.isReconstructed ? ', built from the properties that its source keeps' : ''),
            ],
            ['SHA-256', <code key="hash">{email.storageHashSha256}</code>],
          ]}
        />
      </Card>
    </>
  );
}
