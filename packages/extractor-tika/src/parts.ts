/** What `/rmeta` says of the file, or of one file inside it. */
export interface Part {
  type: string;
  text: string;
  /** Tika begins the text with it. */
  title: string;
  /** The file as a whole needs a password. */
  isEncrypted: boolean;
  /** Something inside it does, as in a zip. */
  hasEncrypted: boolean;
  /** A limit, a deadline or a failure left some text out. */
  isPartial: boolean;
  hasNoParser: boolean;
  /** An image, or a PDF without a text layer. */
  isPicture: boolean;
  hadOcr: boolean;
  /** Such as `/1/4` for part 4 inside part 1; empty for the file itself. */
  path: string;
}

/** Each key as Tika 3 and Tika 4 spell it. */
const KEYS = {
  text: ['X-TIKA:content', 'tk:content'],
  exception: ['X-TIKA:EXCEPTION:container_exception', 'tk:exception:container-exception'],
  parsers: ['X-TIKA:Parsed-By', 'tk:parsed-by'],
  allParsers: ['X-TIKA:Parsed-By-Full-Set', 'tk:parsed-by-full-set'],
  path: ['X-TIKA:embedded_id_path', 'tk:embedded-id-path'],
  charsPerPage: ['pdf:charsPerPage', 'pdf:chars-per-page'],
  loss: [
    ...['X-TIKA:EXCEPTION:embedded_exception', 'tk:exception:embedded-exception'],
    ...['X-TIKA:EXCEPTION:embedded_stream_exception', 'tk:exception:embedded-stream-exception'],
    ...['X-TIKA:EXCEPTION:write_limit_reached', 'tk:exception:write-limit-reached'],
    ...['X-TIKA:EXCEPTION:embedded_resource_limit_reached', 'tk:exception:embedded-resource-limit-reached'],
    ...['tk:exception:embedded-depth-limit-reached', 'tk:exception:task-deadline-reached'],
  ],
};

/** An Office document's link to nothing, by which no text is lost. */
const EMPTY_LINK = /^[\w.]+InvalidFormatException: A part name shall not be empty/;

/** A stack trace can quote the file, so it is only matched, never shown. */
export function needsPassword(trace: string): boolean {
  return /^(Caused by: )?[\w.]+\.(EncryptedDocument|InvalidPassword)Exception\b/m.test(trace);
}

function toPart(metadata: Record<string, unknown>): Part {
  // A value is one string or a list of them.
  const values = (keys: string[]) => keys.flatMap((key) => metadata[key] ?? []).map(String);
  const type = values(['Content-Type'])[0] ?? '';
  const losses = values(KEYS.loss).filter((value) => value !== 'false' && !EMPTY_LINK.test(value));
  const pages = values(KEYS.charsPerPage);
  return {
    type,
    text: values(KEYS.text).join('\n').trim(),
    title: values(['dc:title'])[0]?.trim() ?? '',
    isEncrypted: values(KEYS.exception).some(needsPassword),
    hasEncrypted: losses.some(needsPassword),
    isPartial: values(KEYS.exception).length + losses.length > 0,
    hasNoParser: values(KEYS.parsers).some((name) => name.endsWith('.EmptyParser')),
    isPicture: type.startsWith('image/') || (pages.length > 0 && pages.every((count) => count === '0')),
    hadOcr: values([...KEYS.parsers, ...KEYS.allParsers]).some((name) => /ocr|tess/i.test(name)),
    path: values(KEYS.path)[0] ?? '',
  };
}

/** The file first, then those inside it. Empty if the value is no reply of `/rmeta`. */
export function readParts(json: unknown): Part[] {
  return Array.isArray(json) && json.every((item) => item && typeof item === 'object') ? json.map(toPart) : [];
}

/** Leaves out what lies inside more than `maxDepth` zips. Tika has no such limit for one request. */
export function withinZipDepth(parts: Part[], maxDepth: number): Part[] {
  const zips = new Set(parts.filter(({ type }) => type === 'application/zip').map(({ path }) => path));
  return parts.filter(({ path }) => {
    const around = [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
    return around.filter((outer) => zips.has(outer)).length <= maxDepth;
  });
}
