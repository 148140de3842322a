const CHARSETS: Record<number, string> = {
  10000: 'macintosh',
  20127: 'us-ascii',
  20866: 'koi8-r',
  20932: 'euc-jp',
  21866: 'koi8-u',
  38598: 'iso-8859-8',
  50220: 'iso-2022-jp',
  50221: 'iso-2022-jp',
  50222: 'iso-2022-jp',
  51932: 'euc-jp',
  51936: 'gbk',
  51949: 'euc-kr',
  54936: 'gb18030',
  65000: 'utf-7',
  65001: 'utf-8',
  // Labelled Latin-1, written as Windows-1252.
  28591: 'cp1252',
};
const WINDOWS = [437, 850, 852, 866, 874, 932, 936, 949, 950, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258];

/** The Windows code page, the Internet code pages of the same script, and the languages (of an LCID) that use it. */
const SCRIPTS: readonly (readonly [number, number[], number[]])[] = [
  [874, [], [0x1e]],
  [932, [20932, 50220, 50221, 50222, 51932], [0x11]],
  [936, [51936, 52936, 54936], [0x804, 0x1004]],
  [949, [50225, 51949], [0x12]],
  [950, [], [0x404, 0xc04, 0x1404]],
  [1250, [28592], [0x05, 0x0e, 0x15, 0x18, 0x1b, 0x1c, 0x24, 0x41a]],
  [1251, [20866, 21866, 28595], [0x02, 0x19, 0x22, 0x23, 0x2f]],
  [1252, [28591, 28605], []],
  [1253, [28597], [0x08]],
  [1254, [28599], [0x1f]],
  [1255, [28598, 38598], [0x0d]],
  [1256, [28596], [0x01, 0x20, 0x29]],
  [1257, [28594, 28603], [0x25, 0x26, 0x27]],
  [1258, [], [0x2a]],
];

export function charsetOf(page: number | undefined): string | undefined {
  if (page === undefined) return undefined;
  if (WINDOWS.includes(page)) return `cp${page}`;
  return CHARSETS[page] ?? (page > 28591 && page <= 28605 ? `iso-8859-${page - 28590}` : undefined);
}

/** What a message says about the encoding of its text. */
export interface Hints {
  message?: number;
  internet?: number;
  locale?: number;
}

/** The charsets to try for 8-bit properties, which Outlook writes in a Windows code page whatever the mail was sent in. */
export function stringCharsets({ message, internet, locale = 0 }: Hints, fallback: number): string[] {
  const ofLocale = SCRIPTS.find(([, , ids]) => ids.includes(locale) || ids.includes(locale & 0x3ff));
  const ofInternet = SCRIPTS.find(([page, others]) => [page, ...others].includes(internet ?? 0));
  // Western mail arrives everywhere, so it says less than the default does.
  const script = ofInternet?.[0] === 1252 ? undefined : ofInternet?.[0];
  return [message, ofLocale?.[0], script, fallback, internet].flatMap((page) => charsetOf(page) ?? []);
}
