import type { ReactNode } from 'react';
import { Dialog } from '../ui/dialog';
import { Table } from '../ui/table';

const FORMS = [
  ['invoice march', 'Both words, whole, in any case and with any accents'],
  ['invoice OR receipt', 'Either word. Brackets group.'],
  ['-draft', 'Without this word'],
  ['"purchase order"', 'This phrase'],
  ['invoi*', 'A word that begins so'],
  ['from:example.com', 'An address, its domain, or a word of the name. Also to:, cc: and bcc:'],
  ['subject:budget', 'Text in that place. Also body:, filename: and attachment:'],
  ['folder:Inbox', 'Exactly this value. Also mailbox:, tag:, source:, msgid: and thread:'],
  ['after:2024-01-31', 'From this day on, in UTC. before: leaves its day out.'],
  ['larger:5M', 'By size. Also smaller:100K'],
  ['has:attachment', 'With a file'],
];

export function Help({ onClose }: { onClose(): void }): ReactNode {
  return (
    <Dialog title="How to search" onClose={onClose} isWide>
      <div className="stack">
        <Table
          label="The search language"
          rows={FORMS}
          keyOf={([form = '']) => form}
          columns={[
            { title: 'Type', cell: ([form]) => <code className="nowrap">{form}</code> },
            { title: 'To find', cell: ([, meaning]) => meaning },
          ]}
        />
        <p className="muted">
          <kbd>/</kbd> goes to the search field. <kbd>j</kbd> and <kbd>k</kbd> open the next and the previous message,
          and <kbd>Esc</kbd> closes it. In the list, the arrow keys move and <kbd>Enter</kbd> opens.
        </p>
      </div>
    </Dialog>
  );
}
