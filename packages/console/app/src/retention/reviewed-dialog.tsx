import { type ReactNode, useEffect, useRef, useState } from 'react';
import { useIsCounting } from '../holds/matches';
import { Dialog } from '../ui/dialog';
import { Form } from '../ui/form';

interface Props {
  title: string;
  submitLabel: string;
  /** What would be saved. A change to it needs a new review. */
  draft: unknown;
  /** What saving will affect. Without it, the form saves at once. */
  effect: ReactNode;
  isDisabled?: boolean;
  onSubmit(): Promise<unknown>;
  onClose(): void;
  children: ReactNode;
}

/** A form that first shows its effect. The fields stay in view, so the server's complaints appear beside them. */
export function ReviewedDialog(props: Props): ReactNode {
  const { title, submitLabel, draft, effect, isDisabled, onSubmit, onClose, children } = props;
  const [reviewed, setReviewed] = useState<string>();
  const isShown = Boolean(effect) && reviewed === JSON.stringify(draft);
  const isReady = isShown || !effect;
  const isCounting = useIsCounting();
  const place = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (isShown && !isCounting) place.current?.scrollIntoView();
  }, [isShown, isCounting]);
  return (
    <Dialog title={title} onClose={onClose} isWide>
      <Form
        submitLabel={isReady ? submitLabel : 'Review'}
        isDestructive={isShown}
        isDisabled={isDisabled || isCounting}
        onCancel={onClose}
        onSubmit={async () => (isReady ? onSubmit().then(onClose) : setReviewed(JSON.stringify(draft)))}
      >
        {children}
        {isShown && (
          <div ref={place} className="stack">
            {effect}
          </div>
        )}
      </Form>
    </Dialog>
  );
}
