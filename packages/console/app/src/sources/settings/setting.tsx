import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Field } from '../../ui/form';
import { Control, hintOf, type SettingProps } from './control';
import { labelOf, type Shape, variantLabel } from './shape';

type PropsOf<Kind> = SettingProps & { shape: Extract<Shape, { kind: Kind }> };

/** "Upload mail" sets these; nobody could type them. */
const OF_UPLOADS = ['uploadedFilePath', 'uploadedFileName'];

/** The form of one setting, or with an empty `path` that of all. */
export function Setting(props: SettingProps): ReactNode {
  const { shape, label } = props;
  if (shape.kind !== 'object' && shape.kind !== 'list' && shape.kind !== 'union') return <Control {...props} />;
  return (
    <fieldset className="stack">
      <legend>{label}</legend>
      {hintOf(shape) && <small className="muted">{hintOf(shape)}</small>}
      <Content {...props} />
    </fieldset>
  );
}

function Content({ shape, ...props }: SettingProps): ReactNode {
  if (shape.kind === 'object') return <Members shape={shape} {...props} />;
  if (shape.kind === 'list') return <Items shape={shape} {...props} />;
  if (shape.kind === 'union') return <Variants shape={shape} {...props} />;
  return shape.kind !== 'fixed' && <Control shape={shape} {...props} />;
}

function Members({ shape, path, isRequired, draft, onChange }: PropsOf<'object'>): ReactNode {
  const shown = shape.members.filter(
    (member) => !(member.shape.kind === 'fixed' && member.isRequired) && (path || !OF_UPLOADS.includes(member.name)),
  );
  if (shown.length === 0) return <p className="muted">There is nothing to set.</p>;
  return (
    <div className="source-fields">
      {shown.map(({ name, shape: own, isRequired: isOwnRequired }) => (
        <Setting
          key={name}
          shape={own}
          label={own.title ?? labelOf(name)}
          path={path ? `${path}.${name}` : name}
          isRequired={isRequired && isOwnRequired}
          draft={draft?.members?.[name]}
          onChange={(changed) => onChange({ members: { ...draft?.members, [name]: changed } })}
        />
      ))}
    </div>
  );
}

function Items({ shape, label, path, draft, onChange }: PropsOf<'list'>): ReactNode {
  const items = draft?.items ?? [];
  return (
    <>
      {[...items.entries()].map(([index, item]) => (
        <div key={index} className="source-item">
          <Setting
            shape={shape.item}
            label={`${label} ${index + 1}`}
            path={`${path}.${index}`}
            isRequired={false}
            draft={item}
            onChange={(changed) => onChange({ items: items.with(index, changed) })}
          />
          <button
            type="button"
            className="plain"
            aria-label={`Remove ${label} ${index + 1}`}
            onClick={() => onChange({ items: items.toSpliced(index, 1) })}
          >
            <X />
          </button>
        </div>
      ))}
      <div>
        <button type="button" aria-label={`Add to ${label}`} onClick={() => onChange({ items: [...items, {}] })}>
          Add
        </button>
      </div>
    </>
  );
}

/** Each variant keeps its own draft, so looking at another loses nothing. */
function Variants({ shape, draft = {}, onChange, ...props }: PropsOf<'union'>): ReactNode {
  const chosen = draft.chosen ?? 0;
  const variant = shape.variants[chosen] as Shape;
  // A variant without fields can be sent only by choosing it, so it cannot be the one that is shown from the start.
  const isOpen =
    draft.chosen === undefined && !props.isRequired && (variant.kind === 'fixed' || variant.kind === 'object');
  return (
    <div className="source-fields">
      <Field label="Given as">
        <select
          value={isOpen ? '' : chosen}
          onChange={({ target }) => onChange(target.value ? { ...draft, chosen: Number(target.value) } : {})}
        >
          {!props.isRequired && (isOpen || draft.chosen !== undefined) && <option value="">–</option>}
          {[...shape.variants.entries()].map(([index, each]) => (
            <option key={index} value={index}>
              {variantLabel(each)}
            </option>
          ))}
        </select>
      </Field>
      {!isOpen && (
        <Content
          {...props}
          shape={variant}
          draft={draft.members?.[chosen]}
          onChange={(changed) => onChange({ ...draft, members: { ...draft.members, [chosen]: changed } })}
        />
      )}
    </div>
  );
}
