import { ApiError } from '@mailkeep/http/client';
import {
  type ChangeEvent,
  cloneElement,
  createContext,
  type ReactElement,
  type ReactNode,
  use,
  useEffect,
  useId,
  useRef,
  useState,
} from 'react';
import { useAction } from '../data';
import { ErrorNotice } from './states';

const FailureContext = createContext<Error | null>(null);

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;
type KeysOf<T, Value> = { [Key in keyof T]: T[Key] extends Value ? Key : never }[keyof T] & string;

export interface Fields<T> {
  values: T;
  set(changes: Partial<T>): void;
  /** The props of an input, a select or a textarea. */
  text(name: KeysOf<T, string>): { name: string; value: string; onChange(event: ChangeEvent<Control>): void };
  /** The props of a `Check`. */
  check(name: KeysOf<T, boolean>): { checked: boolean; onChange(checked: boolean): void };
}

export function useFields<T extends object>(initial: T): Fields<T> {
  const [values, setValues] = useState(initial);
  const set = (changes: object): void => setValues((old) => ({ ...old, ...changes }));
  return {
    values,
    set,
    text: (name) => ({ name, value: values[name] as string, onChange: (event) => set({ [name]: event.target.value }) }),
    check: (name) => ({ checked: values[name] as boolean, onChange: (checked) => set({ [name]: checked }) }),
  };
}

export interface FormProps {
  submitLabel: string;
  /** A rejection is shown in the form, and beside the field that it names. */
  onSubmit(): Promise<unknown>;
  onCancel?(): void;
  isDestructive?: boolean;
  isDisabled?: boolean;
  children?: ReactNode;
}

export function Form({ submitLabel, onSubmit, onCancel, isDestructive, isDisabled, children }: FormProps): ReactNode {
  const action = useAction(onSubmit);
  const end = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (action.error) end.current?.scrollIntoView({ block: 'nearest' });
  }, [action.error]);
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        event.stopPropagation();
        if (!action.isPending) action.mutate();
      }}
    >
      <FailureContext value={action.error}>{children}</FailureContext>
      <ErrorNotice error={action.error} />
      <div className="row end" ref={end}>
        {onCancel && (
          <button type="button" onClick={onCancel}>
            Cancel
          </button>
        )}
        <button
          type="submit"
          className={isDestructive ? 'danger' : 'primary'}
          disabled={isDisabled}
          aria-busy={action.isPending}
        >
          {submitLabel}
        </button>
      </div>
    </form>
  );
}

/** Labels one control. The server's complaint about the field of that control's `name` is shown below it. */
export function Field({
  label,
  hint,
  children,
}: {
  label: string;
  hint?: ReactNode;
  children: ReactElement<{ name?: string }>;
}): ReactNode {
  const id = useId();
  const failure = use(FailureContext);
  const { name } = children.props;
  const errors = failure instanceof ApiError && name ? failure.errors : null;
  const problem = errors?.find(({ field }) => `.${field}.`.includes(`.${name}.`))?.message;
  const control = {
    id,
    'aria-invalid': problem ? true : undefined,
    'aria-describedby': problem || hint ? `${id}-note` : undefined,
  };
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {cloneElement(children, control as object)}
      {(problem || hint) && (
        <small id={`${id}-note`} className={problem ? 'problem' : 'muted'}>
          {problem ?? hint}
        </small>
      )}
    </div>
  );
}

export function Check({
  label,
  checked,
  onChange,
}: {
  label: string;
  checked: boolean;
  onChange(checked: boolean): void;
}): ReactNode {
  return (
    <label className="check">
      <input type="checkbox" checked={checked} onChange={(event) => onChange(event.target.checked)} />
      {label}
    </label>
  );
}
