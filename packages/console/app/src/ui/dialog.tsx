import { X } from 'lucide-react';
import { type ReactNode, useId, useLayoutEffect, useRef, useState } from 'react';
import { Form, type FormProps } from './form';

interface DialogProps {
  title: string;
  onClose(): void;
  isWide?: boolean;
  children?: ReactNode;
}

/** Open as long as it is rendered. */
export function Dialog({ title, onClose, isWide, children }: DialogProps): ReactNode {
  const id = useId();
  const ref = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    dialog?.querySelector<HTMLElement>('input, select, textarea')?.focus();
    // Closing it gives the focus back.
    return () => dialog?.close();
  }, []);
  return (
    <dialog
      ref={ref}
      className={isWide ? 'wide' : undefined}
      aria-labelledby={id}
      onCancel={(event) => {
        // A file picker that is dismissed sends this too.
        if (event.target === event.currentTarget) onClose();
      }}
    >
      <header>
        <h2 id={id}>{title}</h2>
        <button type="button" className="plain" aria-label="Close" onClick={onClose}>
          <X />
        </button>
      </header>
      {children}
    </dialog>
  );
}

/** Closes once `onSubmit` has succeeded. With `isDestructive`, its content must say what will be affected. */
export function FormDialog({
  title,
  onClose,
  isWide,
  onSubmit,
  ...form
}: DialogProps & Omit<FormProps, 'onCancel'>): ReactNode {
  return (
    <Dialog title={title} onClose={onClose} isWide={isWide}>
      <Form {...form} onCancel={onClose} onSubmit={() => onSubmit().then(onClose)} />
    </Dialog>
  );
}

/** A button that opens a dialog. */
export function Opener(props: {
  label: ReactNode;
  className?: string;
  children(close: () => void): ReactNode;
}): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <button type="button" className={props.className} onClick={() => setOpen(true)}>
        {props.label}
      </button>
      {isOpen && props.children(() => setOpen(false))}
    </>
  );
}

interface ConfirmProps {
  label: string;
  /** The question, such as "Delete this policy?" */
  title: string;
  onConfirm(): Promise<unknown>;
  /** While what it will affect is not yet known. */
  isWaiting?: boolean;
  /** What it will affect. */
  children: ReactNode;
}

/** A button for a destructive step, which asks first. */
export function Confirm({ label, title, onConfirm, isWaiting, children }: ConfirmProps): ReactNode {
  return (
    <Opener label={label} className="careful">
      {(close) => (
        <FormDialog
          title={title}
          submitLabel={label}
          isDestructive
          isDisabled={isWaiting}
          onSubmit={onConfirm}
          onClose={close}
        >
          {children}
        </FormDialog>
      )}
    </Opener>
  );
}
