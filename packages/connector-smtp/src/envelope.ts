/** What the text of a journal report says. */
export interface Envelope {
  senders: string[];
  recipients: string[];
  tags: string[];
  /** Every line is accounted for in the above, or repeats the original. */
  isComplete: boolean;
}

const MAX_LINE_LENGTH = 2000;
const MAX_TAG_LENGTH = 255;
const MAX_TAGS = 100;
const RECIPIENT_FIELDS = new Set(['to', 'cc', 'bcc', 'recipient']);
const SENDER_FIELDS = new Set(['sender', 'on-behalf-of']);

function addressIn(text: string): string | undefined {
  const address = /^(?:smtp:)?<?([^\s@<>,:\p{Cc}]+@[^\s@<>,:\p{Cc}]+)>?$/iu.exec(text.trim())?.[1];
  return address && address.length <= 254 ? address.toLowerCase() : undefined;
}

/** Gives nothing unless the text names a sender and a recipient. `repeats` tells what the original holds anyway. */
export function parseEnvelope(text: string, repeats: (name: string, value: string) => boolean): Envelope | undefined {
  const senders = new Set<string>();
  const recipients = new Set<string>();
  const tags = new Set<string>();
  const names = new Set<string>();
  let isComplete = true;
  for (const [line] of text.matchAll(/[^\r\n]+/g)) {
    if (line.trim() === '') continue;
    const field = line.length <= MAX_LINE_LENGTH ? /^([a-z][\w-]*):(.*)$/is.exec(line) : null;
    if (!field) {
      isComplete = false;
      continue;
    }
    const [, label = '', rest = ''] = field;
    const name = label.toLowerCase();
    const value = rest.trim();
    if (RECIPIENT_FIELDS.has(name)) {
      names.add('recipient');
      // The published grammar has no comma here, and its examples have one.
      const addresses = value.split(/(?:,\s?|\s)(?:Expanded|Forwarded):/i).map(addressIn);
      for (const address of addresses) if (address) recipients.add(address);
      if (!addresses.includes(undefined)) continue;
    } else if (SENDER_FIELDS.has(name)) {
      names.add(name);
      const address = addressIn(value);
      if (address) senders.add(address);
    } else if (repeats(name, value)) continue;
    const tag = `${label}: ${value}`.trim();
    if (tag.length > MAX_TAG_LENGTH || tags.size >= MAX_TAGS) isComplete = false;
    else tags.add(tag);
  }
  if (!names.has('sender') || !names.has('recipient')) return undefined;
  return { senders: [...senders], recipients: [...recipients], tags: [...tags], isComplete };
}
