import { type ReactNode, useState } from 'react';
import { count } from '../format';
import { Message } from '../message/message';
import { go, useRoute } from '../route';
import { useSession } from '../session';
import { Empty, ErrorNotice, Load, Notice } from '../ui/states';
import { Export } from './export';
import { HitList } from './hit-list';
import { useKeys } from './keys';
import { Places } from './places';
import { QueryBar } from './query-bar';
import { MAX_ROWS, useResults } from './results';
import './search.css';
import { rankingOf, refine, selectionOf } from './selection';

export default function SearchView(): ReactNode {
  const { params } = useRoute();
  const { can, features } = useSession();
  const maySearch = can('search:archive');
  const results = useResults(params, maySearch);
  const [error, setError] = useState<Error | null>(null);
  const { id } = params;
  const at = id && /^\d+$/.test(params.at ?? '') ? results.placeOf(id, Number(params.at)) : undefined;

  const open = (index: number): void => {
    setError(null);
    results.hitAt(index).then((hit) => {
      if (hit) go('search', { ...params, id: hit.id, at: String(index) }, { replace: id !== undefined });
    }, setError);
  };
  const step = (index: number | undefined): (() => void) | undefined =>
    index !== undefined && index >= 0 && index < results.rows ? () => open(index) : undefined;
  const [previous, next] = [
    step(at === undefined ? undefined : at - 1),
    step(at === undefined ? (id ? undefined : 0) : at + 1),
  ];
  const close = (): void => refine(params, {});
  useKeys({ j: next, k: previous, Escape: id ? close : undefined });

  const isNarrowed = Object.values(selectionOf(params)).some(Boolean);
  const total = results.first.data?.total;
  const isByMeaning = rankingOf(params).mode !== undefined;
  return (
    <div className="search" data-reading={id !== undefined}>
      <title>Search – Mailkeep</title>
      <h1 className="unseen">Search</h1>
      {maySearch && <QueryBar params={params} />}
      {maySearch && <Places params={params} />}
      <section className="hits" aria-label="Results">
        {maySearch ? (
          <>
            <div className="hits-head">
              <span className="muted" role="status">
                {total !== undefined && `${isByMeaning ? 'The best ' : ''}${count(total, 'message')}`}
              </span>
              <select
                aria-label="Order"
                value={params.order ?? ''}
                onChange={(event) => refine(params, { order: event.target.value })}
              >
                <option value="">Newest first</option>
                <option value="date_asc">Oldest first</option>
                <option value="relevance">Best match</option>
                {features.semantic && <option value="hybrid">Words and meaning</option>}
                {features.semantic && <option value="semantic">Meaning</option>}
              </select>
              {can('export:archive') && !!total && !isByMeaning && !params.typos && (
                <Export selection={selectionOf(params)} total={total} />
              )}
            </div>
            <ErrorNotice error={error} />
            <Load query={results.first}>
              {(page) => (
                <>
                  {page.unindexed > 0 && (
                    <Notice tone="warning">
                      {count(page.unindexed, 'message')} may be missing, since the index is behind.
                    </Notice>
                  )}
                  {page.unextracted > 0 && (
                    <Notice tone="warning">
                      The text of {count(page.unextracted, 'attachment')} is not searchable yet.
                    </Notice>
                  )}
                  {page.total > MAX_ROWS && <Notice>The list shows the first {count(MAX_ROWS, 'message')}.</Notice>}
                  {page.total > 0 ? (
                    <HitList key={results.key} results={results} openAt={at} openId={id} onOpen={open} />
                  ) : isNarrowed ? (
                    <Empty title="No messages match.">Words match whole. End one with * to match its beginning.</Empty>
                  ) : (
                    <Empty title="There is no mail yet.">
                      {can('create:ingestion') && <a href="#/sources">Add a source</a>}
                    </Empty>
                  )}
                </>
              )}
            </Load>
          </>
        ) : (
          <Empty title="You may read a message by its link, but not search." />
        )}
      </section>
      <section className="reader" aria-label="Message">
        {id ? (
          <Message key={id} id={id} onPrevious={previous} onNext={next} onClose={close} />
        ) : (
          <Empty title="No message is open.">
            <kbd>/</kbd> searches, <kbd>j</kbd> and <kbd>k</kbd> move through the messages.
          </Empty>
        )}
      </section>
    </div>
  );
}
