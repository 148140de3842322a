const LINE_BREAK = /\r\n|[\n\r\u0085\u2028\u2029]/g;
/** Common in honest right-to-left mail, and invisible by design. */
const DIRECTION_MARK = /[\u061c\u200e\u200f]/g;
/** C0, DEL, C1, the bidi controls, and the line and paragraph separators. */
const CONTROL = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Makes text one line that a terminal can only display. Tabs stay. Applying it twice changes nothing more. */
export function neutralise(text: string): string {
  return text
    .replace(LINE_BREAK, ' ')
    .replace(DIRECTION_MARK, '')
    .replace(CONTROL, (control) => (control === '\t' ? control : '\ufffd'));
}

/** For text whose line breaks are wanted. */
export function splitLines(text: string): string[] {
  return text.split(LINE_BREAK);
}

/** JSON that is safe on a terminal and parses to the same value. `JSON.stringify` escapes only C0. */
export function safeJson(value: unknown): string {
  return JSON.stringify(value, null, 2).replace(CONTROL, (control) =>
    control === '\n' ? control : `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
