import { decodeBody, decodeText, decodeWords } from './decode.js';
import { type Envelope, parseEnvelope } from './envelope.js';
import { type Entity, headerOf, parameterOf, parseEntity, splitParts, typeOf } from './mime.js';

interface Report extends Envelope {
  /** There only if the report holds nothing but this and the envelope. */
  original: Buffer | undefined;
}

const MARKS = ['x-ms-journal-report', 'x-ms-exchange-organization-journal-report'];
const MAX_ENVELOPE_BYTES = 4 * 1024 * 1024;
const MAX_SUBJECT_LENGTH = 4000;

/** Reads an Exchange journal report. Anybody can add its header, so unwrapping must never make content vanish. */
export async function readReport(raw: Buffer): Promise<Report | undefined> {
  const wrapper = parseEntity(raw);
  if (!wrapper || !MARKS.some((mark) => wrapper.headers.has(mark))) return undefined;
  const { parts, isClean } = splitParts(wrapper);
  const [first, second] = parts.slice(0, 2).map(parseEntity);
  const textPart = first && typeOf(first) === 'multipart/alternative' ? firstPartOf(first) : first;
  if (!textPart || typeOf(textPart) !== 'text/plain' || textPart.body.length > MAX_ENVELOPE_BYTES) return undefined;

  const bytes = (await decodeBody(textPart)) ?? Buffer.alloc(0);
  const text = decodeText(bytes, parameterOf(textPart, 'charset'));
  const attached = second && typeOf(second) === 'message/rfc822' ? await decodeBody(second) : undefined;
  // Addresses are ASCII in nearly any charset, so they can be read even where the rest cannot.
  const envelope = parseEnvelope(text ?? bytes.toString('latin1'), repeatedFrom(attached));
  if (!envelope) return undefined;

  const isPair = typeOf(wrapper) === 'multipart/mixed' && isClean && parts.length === 2 && textPart === first;
  const losesNothing = isPair && text !== undefined && envelope.isComplete;
  return { ...envelope, original: losesNothing && attached?.length ? attached : undefined };
}

function firstPartOf(entity: Entity): Entity | undefined {
  const [part] = splitParts(entity).parts;
  return part && parseEntity(part);
}

/** Subject and Message-ID are worth a tag only where they differ from the attached message's. */
function repeatedFrom(attached: Buffer | undefined): (name: string, value: string) => boolean {
  const message = attached && parseEntity(attached);
  const squeeze = (text: string): string => text.replace(/\s+/g, '');
  const own = new Map([
    ['subject', squeeze(decodeWords(headerOf(message, 'subject').slice(0, MAX_SUBJECT_LENGTH)))],
    ['message-id', squeeze(headerOf(message, 'message-id'))],
  ]);
  // Without an attached message the report is stored whole, these lines included.
  return (name, value) => own.has(name) && (!attached || own.get(name) === squeeze(value));
}
