import type { Attachment, EmailDetail, TextState } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { apiUrl } from '../api';
import { count, formatBytes } from '../format';
import { Card } from '../ui/page';
import { Badge, type Tone } from '../ui/states';

const STATES: Record<TextState, [label: string, tone: Tone]> = {
  extracted: ['Searchable', 'good'],
  pending: ['Not read yet', 'neutral'],
  cut: ['Partly searchable', 'warning'],
  too_large: ['Too large to search', 'warning'],
  encrypted: ['Encrypted', 'warning'],
  unsupported: ['Not searchable', 'neutral'],
  failed: ['Could not be read', 'bad'],
};
const PICTURE = /^image\/(png|jpeg|gif|webp)$/;

export function attachmentUrl({ id }: EmailDetail, attachment: Attachment): string {
  return apiUrl(`/archived-emails/${id}/attachments/${attachment.id}`);
}

export function Attachments({ email }: { email: EmailDetail }): ReactNode {
  const isInHtml = ({ contentId }: Attachment): boolean => contentId !== null && !!email.html?.includes(contentId);
  return (
    <Card title={count(email.attachments.length, 'attachment')}>
      <ul className="lines">
        {email.attachments.map((attachment) => {
          const { id, filename, sizeBytes, mimeType, isInline, textState, textReason } = attachment;
          const [label, tone] = STATES[textState];
          const url = attachmentUrl(email, attachment);
          return (
            <li key={id}>
              {/* A direction mark can make "gpj.exe" read as "exe.jpg". */}
              <a className="cut" href={url} download>
                {filename?.replace(/\p{Cf}/gu, '') || `Attachment ${id}`}
              </a>
              <small className="muted nowrap">{formatBytes(sizeBytes)}</small>
              <Badge tone={tone}>{label}</Badge>
              {textReason && textState !== 'unsupported' && <small className="muted whole-line">{textReason}</small>}
              {isInline && PICTURE.test(mimeType) && !isInHtml(attachment) && (
                <div className="whole-line">
                  <img src={url} alt={filename ?? ''} loading="lazy" />
                </div>
              )}
            </li>
          );
        })}
      </ul>
    </Card>
  );
}
