import { encodeWord, encodeWords, foldLines } from 'nodemailer/lib/mime-funcs';

/** A header field. The value may be folded, and holds no other line break. */
export interface Field {
  name: string;
  value: string;
}

/** RFC 5322 section 2.1.1, less room for a field's name. */
const TOO_LONG = /\S{900}/;

/** Text from a property, made safe to stand on one line. */
export function oneLine(text: string): string {
  return text.replace(/\p{Cc}+|[\u2028\u2029]/gu, ' ').trim();
}

/** A field of free text, encoded where a reader would otherwise get something else. */
export function textField(name: string, text: string): Field {
  const line = oneLine(text);
  const isAmbiguous = line.includes('=?') || TOO_LONG.test(line);
  return { name, value: isAmbiguous ? encodeWord(line, 'B', 52) : encodeWords(line, 'Q', 52) };
}

/** The fields up to the first blank line. Other lines, such as Exchange's banner before them, are dropped. */
export function parseFields(block: string): Field[] {
  const fields: Field[] = [];
  let open: Field | undefined;
  for (const line of block.split(/\r\n|[\r\n]/)) {
    if (line === '' && fields.length > 0) break;
    const clean = line.replace(/(?!\t)\p{Cc}/gu, ' ');
    const [start, name] = /^([!-9;-~]+)[ \t]*: ?/.exec(clean) ?? [];
    if (start && name) {
      open = { name, value: clean.slice(start.length) };
      fields.push(open);
    } else if (!/^[ \t]/.test(clean)) open = undefined;
    else if (open && clean.trim()) open.value += `\r\n${clean}`;
  }
  return fields;
}

export function unfold(value: string): string {
  return value.replaceAll('\r\n', '');
}

export function isNamed(field: Field, name: string): boolean {
  return field.name.toLowerCase() === name.toLowerCase();
}

export function writeFields(fields: readonly Field[]): string {
  const lines = fields.map(({ name, value }) => `${name}: ${value}`);
  return lines.map((line) => `${line.includes('\r\n') ? line : foldLines(line, 78)}\r\n`).join('');
}
