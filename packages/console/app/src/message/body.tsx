import type { EmailDetail } from '@mailkeep/core';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { HOME } from '../api';
import { Notice } from '../ui/states';
import { attachmentUrl } from './attachments';

/** Content that is sized by its window could otherwise grow the frame without end. */
const MAX_HEIGHT = 20_000;

export function Body({ email }: { email: EmailDetail }): ReactNode {
  const [isRemoteAllowed, setRemoteAllowed] = useState(false);
  const [isPlain, setPlain] = useState(false);
  const { html, text } = email;
  const plain = text.trim() ? (
    <pre className="message-text" dir="auto">
      {text.trim()}
    </pre>
  ) : (
    <p className="muted">This message has no text.</p>
  );
  if (html === null) return plain;
  return (
    <>
      {!isPlain && !isRemoteAllowed && html.includes('data-remote-src=') && (
        <Notice>
          <span>Remote images are blocked. Loading them tells the sender that you read this.</span>
          <button type="button" onClick={() => setRemoteAllowed(true)}>
            Load images
          </button>
        </Notice>
      )}
      {isPlain ? plain : <MailFrame key={String(isRemoteAllowed)} email={email} isRemoteAllowed={isRemoteAllowed} />}
      <div>
        <button type="button" onClick={() => setPlain(!isPlain)}>
          {isPlain ? 'Show as sent' : 'Show plain text'}
        </button>
      </div>
    </>
  );
}

/**
 * The server has sanitised the HTML. The frame's sandbox and its own policy each forbid scripts and forms as well. It
 * shares the origin only so that the console can fill and measure it, which is safe as long as no script runs in it.
 */
function MailFrame({ email, isRemoteAllowed }: { email: EmailDetail; isRemoteAllowed: boolean }): ReactNode {
  const frame = useRef<HTMLIFrameElement>(null);
  const [page, setPage] = useState<Document | null>(null);
  const [height, setHeight] = useState(80);
  useEffect(() => {
    if (!page) return;
    page.body.replaceChildren(withImages(page, email, isRemoteAllowed));
    const observer = new ResizeObserver(() => {
      const scrollbar = (page.defaultView?.innerHeight ?? 0) - page.documentElement.clientHeight;
      setHeight(Math.min(MAX_HEIGHT, page.body.scrollHeight + Math.max(0, scrollbar)));
    });
    observer.observe(page.body);
    return () => observer.disconnect();
  }, [page, email, isRemoteAllowed]);
  return (
    <iframe
      ref={frame}
      className="message-frame"
      title="The message"
      src={`${HOME}${isRemoteAllowed ? 'mail-remote' : 'mail'}.html`}
      sandbox="allow-same-origin allow-popups allow-popups-to-escape-sandbox"
      referrerPolicy="no-referrer"
      style={{ height }}
      onLoad={() => setPage(frame.current?.contentDocument ?? null)}
    />
  );
}

/** Nothing in a template loads, so the images get their addresses first. */
function withImages(page: Document, email: EmailDetail, isRemoteAllowed: boolean): DocumentFragment {
  const template = page.createElement('template');
  template.innerHTML = email.html ?? '';
  for (const image of template.content.querySelectorAll('img')) {
    const contentId = /^cid:(.*)/i.exec(image.getAttribute('src') ?? '')?.[1];
    const own = email.attachments.find(
      (each) =>
        each.contentId !== null && [each.contentId, encodeURIComponent(each.contentId)].includes(contentId ?? ''),
    );
    const remote = isRemoteAllowed ? image.dataset.remoteSrc : undefined;
    if (contentId !== undefined) image.removeAttribute('src');
    // The console's own origin would be asked with the reader's cookies.
    if (remote && URL.canParse(remote) && new URL(remote).origin !== location.origin) image.src = remote;
    if (own) image.src = attachmentUrl(email, own);
    if (!image.hasAttribute('alt')) image.alt = '';
  }
  return template.content;
}
