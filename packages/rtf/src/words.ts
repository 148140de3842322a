/**
 * Where a group's text goes. An `aside` is a header, note or text box. `fallback` is the ANSI half of `\upr`, which is
 * followed by the same in Unicode.
 */
export type Destination = 'body' | 'aside' | 'fonts' | 'markup' | 'fallback' | 'skipped';

const each = <T>(names: string, value: T): [string, T][] => names.split(' ').map((name) => [name, value]);

/** `same` leaves the destination as it is. Any word that is not here is skipped with its group if `\*` precedes it. */
export const DESTINATIONS: ReadonlyMap<string, Destination | 'same'> = new Map<string, Destination | 'same'>([
  ['fonttbl', 'fonts'],
  ['htmltag', 'markup'],
  ['upr', 'fallback'],
  ...each('header headerl headerr headerf footer footerl footerr footerf', 'aside' as const),
  ...each('footnote annotation shptxt dptxbxtext', 'aside' as const),
  ...each('shpinst do nesttableprops ud', 'same' as const),
  ...each('colortbl stylesheet info filetbl listtable listoverridetable revtbl rsidtbl template', 'skipped' as const),
  ...each('pict nonshppict objdata objclass objname fldinst sp shprslt nonesttables xe tc txe', 'skipped' as const),
  ...each('pntxta pntxtb ftnsep ftnsepc ftncn aftnsep aftnsepc aftncn bkmkstart bkmkend', 'skipped' as const),
]);

/** The words and symbols that stand for a character. */
export const CHARACTERS: ReadonlyMap<string, string> = new Map([
  ...each('par line sect page column row nestrow', '\n'),
  ...each('tab cell nestcell', '\t'),
  ...Object.entries({
    emdash: '—',
    endash: '–',
    bullet: '•',
    lquote: '‘',
    rquote: '’',
    ldblquote: '“',
    rdblquote: '”',
  }),
  ...Object.entries({ emspace: '\u2003', enspace: '\u2002', qmspace: '\u2005', zwj: '\u200d', zwnj: '\u200c' }),
  ...Object.entries({ '~': '\u00a0', _: '\u2011' }),
]);
