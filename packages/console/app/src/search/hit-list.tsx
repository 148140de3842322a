import type { Hit } from '@mailkeep/core';
import { useQueries } from '@tanstack/react-query';
import { useVirtualizer } from '@tanstack/react-virtual';
import { type KeyboardEvent, type ReactNode, useEffect, useId, useRef, useState } from 'react';
import { useSettled } from '../settled';
import { ErrorNotice } from '../ui/states';
import { HitRow } from './hit-row';
import { PAGE_SIZE, type Results } from './results';

const ROW_HEIGHT = 80;
/** A page is fetched once it has been in view this long, so that dragging through the list asks for nothing. */
const SETTLE_MS = 80;

interface Props {
  results: Results;
  openAt: number | undefined;
  openId: string | undefined;
  onOpen(index: number): void;
}

export function HitList({ results, openAt, openId, onOpen }: Props): ReactNode {
  const id = useId();
  const scroller = useRef<HTMLDivElement>(null);
  const [active, setActive] = useState(openAt ?? 0);
  const list = useVirtualizer({
    count: results.rows,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 8,
  });
  const rows = list.getVirtualItems();
  const pageOf = (index = 0): number => Math.floor(index / PAGE_SIZE);
  const inView = [...new Set([pageOf(rows[0]?.index), pageOf(rows.at(-1)?.index)])];
  const settled = useSettled(inView.join(), SETTLE_MS).split(',');
  const pages = useQueries({
    queries: inView.map((page) => ({ ...results.pageQuery(page), enabled: settled.includes(String(page)) })),
  });
  const hitAt = (index: number): Hit | undefined => pages[inView.indexOf(pageOf(index))]?.data?.hits[index % PAGE_SIZE];
  const failed = pages.find(({ isError }) => isError);

  useEffect(() => {
    if (openAt === undefined) return;
    setActive(openAt);
    list.scrollToIndex(openAt);
  }, [openAt, list]);

  function onKeyDown(event: KeyboardEvent): void {
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: 8,
      PageUp: -8,
      Home: -Infinity,
      End: Infinity,
    };
    const step = steps[event.key];
    if (event.key === 'Enter') onOpen(active);
    if (step === undefined) return;
    event.preventDefault();
    const index = Math.max(0, Math.min(results.rows - 1, active + step));
    setActive(index);
    list.scrollToIndex(index);
  }

  return (
    <>
      {failed && <ErrorNotice error={failed.error} onRetry={() => void failed.refetch()} />}
      <div
        ref={scroller}
        className="hit-list"
        role="listbox"
        aria-label="Messages"
        aria-activedescendant={rows.some(({ index }) => index === active) ? `${id}-${active}` : undefined}
        tabIndex={0}
        onKeyDown={onKeyDown}
      >
        <div style={{ height: list.getTotalSize() }}>
          {rows.map(({ index, start }) => (
            // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the list has the focus and the keys
            <div
              key={index}
              id={`${id}-${index}`}
              className="hit"
              role="option"
              aria-selected={openId !== undefined && hitAt(index)?.id === openId}
              aria-posinset={index + 1}
              aria-setsize={results.rows}
              data-active={index === active}
              style={{ height: ROW_HEIGHT, transform: `translateY(${start}px)` }}
              onClick={() => onOpen(index)}
            >
              <HitRow hit={hitAt(index)} />
            </div>
          ))}
        </div>
      </div>
    </>
  );
}
