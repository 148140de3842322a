/** Just enough MIME to find a report's parts as exact slices, with a bound on the work that any input can cause. */
export interface Entity {
  /** Unfolded values by lower-case name. */
  headers: Map<string, string[]>;
  body: Buffer;
}

const MAX_HEADER_BYTES = 256 * 1024;
const MAX_BOUNDARY_HITS = 1000;
const MAX_FILLER_BYTES = 1024;
const USUAL_FILLER = /^(this is a multi-?part message in mime format\.?)?$/i;

export function parseEntity(bytes: Buffer): Entity | undefined {
  const gap = /(?:^|\r?\n)\r?\n/.exec(bytes.toString('latin1', 0, MAX_HEADER_BYTES));
  if (!gap) return undefined;
  const headers = new Map<string, string[]>();
  const unfolded = bytes.toString('utf8', 0, gap.index).replace(/\r?\n(?=[ \t])/g, '');
  for (const line of unfolded === '' ? [] : unfolded.split(/\r?\n/)) {
    const colon = line.indexOf(':');
    if (colon < 1) return undefined;
    const name = line.slice(0, colon).trim().toLowerCase();
    const values = headers.get(name) ?? [];
    values.push(line.slice(colon + 1).trim());
    headers.set(name, values);
  }
  return { headers, body: bytes.subarray(gap.index + gap[0].length) };
}

/** A repeated header is joined, and so matches no expected value. */
export function headerOf(entity: Entity | undefined, name: string): string {
  return entity?.headers.get(name)?.join(', ') ?? '';
}

export function typeOf(entity: Entity): string {
  if ((entity.headers.get('content-type')?.length ?? 0) > 1) return 'application/octet-stream';
  return headerOf(entity, 'content-type').split(';')[0]?.trim().toLowerCase() || 'text/plain';
}

export function parameterOf(entity: Entity, name: 'boundary' | 'charset'): string | undefined {
  const match = new RegExp(`;\\s*${name}=(?:"([^"]*)"|([^\\s;]+))`, 'i').exec(headerOf(entity, 'content-type'));
  return match?.[1] ?? match?.[2];
}

/** `isClean`: it is closed, and nothing of note lies outside the parts. */
export function splitParts(entity: Entity): { parts: Buffer[]; isClean: boolean } {
  const { body } = entity;
  const parts: Buffer[] = [];
  const boundary = typeOf(entity).startsWith('multipart/') ? parameterOf(entity, 'boundary') : undefined;
  if (!boundary || boundary.length > 200) return { parts, isClean: false };
  const delimiter = Buffer.from(`--${boundary}`);
  let preamble = body;
  let start: number | undefined;
  let from = 0;
  for (let hits = 0; hits < MAX_BOUNDARY_HITS; hits++) {
    const at = body.indexOf(delimiter, from);
    if (at < 0) break;
    from = at + delimiter.length;
    const rest = /^(--)?[ \t]{0,100}(?:\r?\n|$)/.exec(body.toString('latin1', from, from + 128));
    if (!rest || (at > 0 && body[at - 1] !== 0x0a)) continue;
    // The line break before a delimiter belongs to the delimiter.
    if (start === undefined) preamble = body.subarray(0, at);
    else parts.push(body.subarray(start, at - (body[at - 2] === 0x0d ? 2 : 1)));
    start = from + rest[0].length;
    if (rest[1]) return { parts, isClean: isFiller(preamble) && isFiller(body.subarray(start)) };
  }
  if (start !== undefined) parts.push(body.subarray(start));
  return { parts, isClean: false };
}

function isFiller(bytes: Buffer): boolean {
  return bytes.length <= MAX_FILLER_BYTES && USUAL_FILLER.test(bytes.toString('latin1').trim());
}
