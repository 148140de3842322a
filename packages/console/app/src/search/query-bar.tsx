import { CircleHelp, Search, SlidersHorizontal } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import type { Params } from '../route';
import { useSession } from '../session';
import { FormDialog, Opener } from '../ui/dialog';
import { Check, Field, useFields } from '../ui/form';
import { Help } from './help';
import { useKeys } from './keys';
import { FILTERS, refine } from './selection';

export function QueryBar({ params }: { params: Params }): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const [text, setText] = useState(params.q ?? '');
  useEffect(() => setText(params.q ?? ''), [params.q]);
  useKeys({ '/': () => input.current?.select() });
  const active = FILTERS.filter((name) => params[name]).length;

  return (
    <search className="query-bar">
      <form
        onSubmit={(event) => {
          event.preventDefault();
          refine(params, { q: text.trim() });
          // So that j and k work, and a phone's keyboard goes.
          input.current?.blur();
        }}
      >
        <input
          ref={input}
          type="search"
          aria-label="Search the mail"
          placeholder='from:example.com "purchase order"'
          autoCapitalize="off"
          spellCheck={false}
          value={text}
          onChange={(event) => setText(event.target.value)}
        />
        <button type="submit" className="primary">
          <Search />
          <span className="wide-only">Search</span>
        </button>
      </form>
      <Opener
        label={
          <>
            <SlidersHorizontal />
            <span className="wide-only">Filters</span>
            {active > 0 && <span className="badge good">{active}</span>}
          </>
        }
      >
        {(close) => <Filters params={{ ...params, q: text.trim() }} onClose={close} />}
      </Opener>
      <Opener
        label={
          <>
            <CircleHelp />
            <span className="wide-only">Help</span>
          </>
        }
      >
        {(close) => <Help onClose={close} />}
      </Opener>
    </search>
  );
}

function Filters({ params, onClose }: { params: Params; onClose(): void }): ReactNode {
  const { features } = useSession();
  const blank = { from: '', to: '', dateFrom: '', dateTo: '', files: false, typos: false };
  const { from = '', to = '', dateFrom = '', dateTo = '' } = params;
  const { values, text, check, set } = useFields({
    from,
    to,
    dateFrom,
    dateTo,
    files: !!params.files,
    typos: !!params.typos,
  });
  const apply = async (): Promise<void> =>
    refine(params, { ...values, files: values.files ? '1' : '', typos: values.typos ? '1' : '' });
  return (
    <FormDialog title="Filters" submitLabel="Apply" onSubmit={apply} onClose={onClose}>
      <Field label="From" hint="An address, a domain, or a word of the name.">
        <input {...text('from')} />
      </Field>
      <Field label="To, Cc or Bcc">
        <input {...text('to')} />
      </Field>
      <div className="columns">
        <Field label="First day (UTC)">
          <input {...text('dateFrom')} type="date" />
        </Field>
        <Field label="Last day (UTC)">
          <input {...text('dateTo')} type="date" />
        </Field>
      </div>
      <Check label="Has attachments" {...check('files')} />
      {features.typos && <Check label="Also find words with a typo" {...check('typos')} />}
      <div>
        <button type="button" onClick={() => set(blank)}>
          Clear
        </button>
      </div>
    </FormDialog>
  );
}
