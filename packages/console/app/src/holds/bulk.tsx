import { type ReactNode, useState } from 'react';
import { api } from '../api';
import { useAction } from '../data';
import { count } from '../format';
import { Field, Form, useFields } from '../ui/form';
import { Card } from '../ui/page';
import { ErrorNotice, Notice } from '../ui/states';
import { HOLDS } from './basics';
import { countMatches, type Filters, Gaps, listOf, type Matches } from './matches';

const BLANK = { query: '', mailboxes: '', from: '', to: '', dateFrom: '', dateTo: '' };

interface Preview {
  /** The fields as they were. */
  of: typeof BLANK;
  query: string;
  filters: Filters;
  matches: Matches;
}

function filtersOf({ mailboxes, from, to, dateFrom, dateTo }: typeof BLANK): Filters {
  // A search splits a filter at commas and a hold does not, so both are given lists.
  const list = (text: string): string[] | undefined => (listOf(text).length > 0 ? listOf(text) : undefined);
  return {
    mailboxes: list(mailboxes),
    from: list(from),
    to: list(to),
    dateFrom: dateFrom || undefined,
    dateTo: dateTo || undefined,
  };
}

export function BulkApply({ id }: { id: string }): ReactNode {
  const { values, text } = useFields(BLANK);
  const [preview, setPreview] = useState<Preview>();
  const apply = useAction(({ query, filters }: Preview) =>
    // Any other strategy would hold more than the search counted.
    api.post(`${HOLDS}/{id}/bulk-apply`, {
      params: { id },
      body: { searchQuery: { query, filters, matchingStrategy: 'all' } },
    }),
  );
  async function look(): Promise<void> {
    setPreview(undefined);
    const [query, filters] = [values.query.trim(), filtersOf(values)];
    setPreview({ of: values, query, filters, matches: await countMatches(query, filters) });
  }
  const isTried = preview !== undefined && apply.variables === preview;
  return (
    <Card title="Add messages">
      <Form submitLabel="Preview" isDisabled={apply.isPending} onSubmit={look}>
        <Field label="Search query" hint="As in a search. With every field empty, all mail matches.">
          <input {...text('query')} />
        </Field>
        <div className="columns">
          <Field label="Mailboxes">
            <input {...text('mailboxes')} />
          </Field>
          <Field label="Senders">
            <input {...text('from')} />
          </Field>
          <Field label="Recipients">
            <input {...text('to')} />
          </Field>
          <Field label="First day">
            <input {...text('dateFrom')} type="date" max={values.dateTo} />
          </Field>
          <Field label="Last day">
            <input {...text('dateTo')} type="date" />
          </Field>
        </div>
      </Form>
      {isTried && apply.isSuccess ? (
        <Notice tone="good">
          Added {count(apply.data.emailsLinked, 'message')} to the hold.
          {apply.data.emailsLinked < preview.matches.total && ' The other matches were in it already, or are gone.'}
        </Notice>
      ) : preview?.of === values ? (
        <Offer matches={preview.matches} isBusy={apply.isPending} onApply={() => apply.mutate(preview)} />
      ) : (
        preview && <Notice>The search has changed. Preview it again.</Notice>
      )}
      {isTried && <ErrorNotice error={apply.error} />}
    </Card>
  );
}

function Offer({ matches, isBusy, onApply }: { matches: Matches; isBusy: boolean; onApply(): void }): ReactNode {
  const { total, unindexed, unextracted } = matches;
  const mayBeMore = unindexed + unextracted > 0;
  return (
    <>
      <Gaps {...matches} />
      <Notice>
        <span>
          <strong>{count(total, 'message matches', 'messages match')}.</strong>
          {mayBeMore && ' Applying brings the index up to date first, so it may hold more.'}
        </span>
        {(total > 0 || mayBeMore) && (
          <button type="button" className="primary" disabled={isBusy} onClick={onApply}>
            Apply the hold
          </button>
        )}
      </Notice>
    </>
  );
}
