import type { Retention } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { formatDay, formatPeriod } from '../format';
import { useSession } from '../session';
import { Confirm, FormDialog, Opener } from '../ui/dialog';
import { Field, useFields } from '../ui/form';
import { Card, Facts } from '../ui/page';
import { Badge, Empty, Load, type Tone } from '../ui/states';

const STATES: Record<Retention['state'], [label: string, tone: Tone]> = {
  held: ['Held', 'warning'],
  in_doubt: ['In doubt', 'warning'],
  kept: ['Kept', 'good'],
  expired: ['Expired', 'bad'],
};
const LABEL = '/enterprise/retention-policy/email/{emailId}/label';
const HOLDS = '/enterprise/legal-holds/email/{emailId}/holds';

/** Why a message is kept and until when, with its label and its holds. */
export function Keeping({ id: emailId }: { id: string }): ReactNode {
  const { can } = useSession();
  const params = { emailId };
  const keeping = useData(['keeping', emailId], async () => {
    const [why, label, holds] = await Promise.all([
      api.get('/enterprise/retention-policy/email/{emailId}', { params }),
      api.get(LABEL, { params }),
      api.get(HOLDS, { params }),
    ]);
    return { why, label, holds };
  });
  const isAdmin = can('manage:all');
  const actions = isAdmin && (
    <>
      <Opener label="Set a label">{(close) => <ChooseLabel emailId={emailId} onClose={close} />}</Opener>
      <Opener label="Put on hold">{(close) => <ChooseHold emailId={emailId} onClose={close} />}</Opener>
    </>
  );
  return (
    <Card title="Retention" actions={actions}>
      <Load query={keeping}>
        {({ why, label, holds }) => (
          <>
            <p>
              <Badge tone={STATES[why.state][1]}>{STATES[why.state][0]}</Badge>{' '}
              {why.expiresAt ? why.reason.replace(why.expiresAt, formatDay(why.expiresAt)) : why.reason}
            </p>
            <Facts
              items={[
                ['Period ends', why.expiresAt && formatDay(why.expiresAt)],
                [
                  'Rule',
                  why.governingRule &&
                    `${why.governingRule.name}, ${formatPeriod(why.governingRule.retentionPeriodDays)}`,
                ],
              ]}
            />
            <ul className="lines">
              {label && (
                <li>
                  <span className="cut">
                    Label: {label.labelName}, {formatPeriod(label.retentionPeriodDays)}
                  </span>
                  {can('delete:archive') && (
                    <Confirm label="Remove" title="Remove the label?" onConfirm={() => api.delete(LABEL, { params })}>
                      <p>
                        The policies then decide how long this message is kept. The next retention run may delete it.
                      </p>
                    </Confirm>
                  )}
                </li>
              )}
              {holds.map(({ legalHoldId: holdId, holdName, isActive }) => (
                <li key={holdId}>
                  <span className="cut">Hold: {holdName}</span>
                  {!isActive && <Badge>Inactive</Badge>}
                  {isAdmin && (
                    <Confirm
                      label="Release"
                      title="Release this message?"
                      onConfirm={() => api.delete(`${HOLDS}/{holdId}`, { params: { emailId, holdId } })}
                    >
                      <p>
                        “{holdName}” no longer protects it. If its period has ended, the next retention run deletes it.
                      </p>
                    </Confirm>
                  )}
                </li>
              ))}
            </ul>
          </>
        )}
      </Load>
    </Card>
  );
}

interface ChooseProps {
  emailId: string;
  onClose(): void;
}

function ChooseLabel({ emailId, onClose }: ChooseProps): ReactNode {
  const load = async (): Promise<Choice[]> =>
    (await api.get('/enterprise/retention-policy/labels'))
      .filter(({ isDisabled }) => !isDisabled)
      .map(({ id, name, retentionPeriodDays }) => ({ id, name: `${name}, ${formatPeriod(retentionPeriodDays)}` }));
  const apply = (labelId: string): Promise<unknown> => api.post(LABEL, { params: { emailId }, body: { labelId } });
  const hint = 'Its period replaces that of the policies, even if it is shorter.';
  return (
    <Choose title="Set a label" kind="Label" hint={hint} home="#/retention/labels" {...{ load, apply, onClose }} />
  );
}

function ChooseHold({ emailId, onClose }: ChooseProps): ReactNode {
  const load = async (): Promise<Choice[]> =>
    (await api.get('/enterprise/legal-holds/holds')).filter(({ isActive }) => isActive);
  const apply = (holdId: string): Promise<unknown> => api.post(HOLDS, { params: { emailId }, body: { holdId } });
  return (
    <Choose
      title="Put on hold"
      kind="Hold"
      hint="A held message cannot be deleted."
      home="#/holds"
      {...{ load, apply, onClose }}
    />
  );
}

type Choice = { id: string; name: string };

function Choose(
  props: Record<'title' | 'kind' | 'hint' | 'home', string> & {
    load(): Promise<Choice[]>;
    apply(id: string): Promise<unknown>;
    onClose(): void;
  },
): ReactNode {
  const { title, kind, hint, home, load, apply, onClose } = props;
  const choices = useData(['choices', kind], load);
  const { values, text } = useFields({ id: '' });
  const empty = (
    <Empty title="There is none to choose.">
      <a href={home}>Create one</a>
    </Empty>
  );
  return (
    <FormDialog
      title={title}
      submitLabel="Apply"
      isDisabled={!values.id}
      onSubmit={() => apply(values.id)}
      onClose={onClose}
    >
      <Load query={choices} empty={empty}>
        {(all) => (
          <Field label={kind} hint={hint}>
            <select {...text('id')}>
              <option value="">Choose…</option>
              {all.map(({ id, name }) => (
                <option key={id} value={id}>
                  {name}
                </option>
              ))}
            </select>
          </Field>
        )}
      </Load>
    </FormDialog>
  );
}
