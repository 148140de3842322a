import type { Hit, Snippet } from '@mailkeep/core';
import { Paperclip, Scale } from 'lucide-react';
import { Fragment, memo, type ReactNode } from 'react';
import { formatDay } from '../format';
import { senderOf, subjectOf } from '../message/names';

/** Keeps the first match within the one line that is shown. */
const LEAD = 24;

export const HitRow = memo(function HitRow({ hit }: { hit: Hit | undefined }): ReactNode {
  if (!hit) return <span className="muted">Loading…</span>;
  const files = hit.matchedAttachments.map(({ filename }) => filename ?? 'an attachment').join(', ');
  return (
    <>
      <div className="hit-line">
        <bdi className="cut sender">{senderOf(hit)}</bdi>
        {hit.isOnLegalHold && <Scale role="img" aria-label="On legal hold" />}
        {hit.hasAttachments && <Paperclip role="img" aria-label="Has attachments" />}
        <small className="nowrap">{formatDay(hit.sentAt)}</small>
      </div>
      <bdi className="cut">{subjectOf(hit)}</bdi>
      <small className="cut muted">
        {files && (
          <strong>
            In <bdi>{files}</bdi>:{' '}
          </strong>
        )}
        {hit.snippet && <Highlighted snippet={hit.snippet} />}
      </small>
    </>
  );
});

function Highlighted({ snippet: { text, matches } }: { snippet: Snippet }): ReactNode {
  const lead = text.slice(0, matches[0]?.start);
  return (
    <bdi>
      {matches.length > 0 && lead.length > LEAD
        ? `…${[...lead]
            .slice(-LEAD)
            .join('')
            .replace(/^\S*\s/, '')}`
        : lead}
      {matches.map(({ start, end }, i) => (
        <Fragment key={start}>
          <mark>{text.slice(start, end)}</mark>
          {text.slice(end, matches[i + 1]?.start)}
        </Fragment>
      ))}
    </bdi>
  );
}
