const WESTERN = 'cp1252';
const MAX_FONTS = 65_536;

/** The code page of each `\fcharset`. One that is missing here means the document's. */
const CHARSETS: Partial<Record<number, number>> = {
  ...{ 0: 1252, 2: 1252, 77: 10000, 78: 932, 79: 949, 80: 936, 81: 950, 85: 10006, 86: 10081, 88: 10029, 89: 10007 },
  ...{ 128: 932, 129: 949, 134: 936, 136: 950, 161: 1253, 162: 1254, 163: 1258, 177: 1255, 178: 1256, 186: 1257 },
  ...{ 204: 1251, 222: 874, 238: 1250, 254: 437, 255: 850 },
};
const DOCUMENT_CHARSETS = new Map(Object.entries({ mac: 10000, pc: 437, pca: 850 }));
const NUMBERED = [
  ...[437, 720, 737, 775, 850, 852, 855, 857, 858, 860, 861, 862, 863, 864, 865, 866, 869, 874, 932, 936, 949, 950],
  ...[1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258, 20866, 21866],
  ...[28591, 28592, 28593, 28594, 28595, 28596, 28597, 28598, 28599, 28603, 28605],
];
/** Each code page's name in iconv-lite. Listed, because asking it about one that it lacks is slow. */
const ENCODINGS: Partial<Record<number, string>> = {
  ...Object.fromEntries(NUMBERED.map((codePage) => [codePage, `cp${codePage}`])),
  ...{ 10000: 'macintosh', 10006: 'macgreek', 10007: 'maccyrillic', 10029: 'maccenteuro', 10081: 'macturkish' },
  ...{ 20932: 'eucjp', 51932: 'eucjp', 51949: 'euckr', 54936: 'gb18030', 65001: 'utf8' },
};

const encodingOf = (codePage = 0): string | undefined => ENCODINGS[codePage];

/** The encodings that a document declares, for itself and for each font. */
export class CodePages {
  document = WESTERN;
  readonly #fonts = new Map<number, string>();
  #defaultFont = 0;

  /** Takes note of a control word if it is such a declaration. */
  declare(name: string, parameter: number | undefined): void {
    if (name === 'deff') this.#defaultFont = parameter ?? 0;
    else this.document = encodingOf(name === 'ansicpg' ? parameter : DOCUMENT_CHARSETS.get(name)) ?? this.document;
  }

  /** The same, for a word in a font's entry of the font table. */
  declareForFont(font: number, name: string, parameter = 0): void {
    // Writers that declare UTF-8 leave their fonts at ANSI.
    if (name === 'fcharset' && parameter === 0 && this.document === 'utf8') return;
    const encoding = encodingOf(name === 'cpg' ? parameter : name === 'fcharset' ? CHARSETS[parameter] : undefined);
    if (encoding && this.#fonts.size < MAX_FONTS) this.#fonts.set(font, encoding);
  }

  ofFont(font: number | undefined): string {
    return this.#fonts.get(font ?? this.#defaultFont) ?? this.document;
  }
}
