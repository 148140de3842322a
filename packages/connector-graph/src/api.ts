import type { HttpClient, HttpReply } from '@mailkeep/connector-kit';
import type { ConnectorContext } from '@mailkeep/core';
import { z } from 'zod';
import type { Endpoints } from './endpoints.js';
import { errorFor, errorIn, Refusal, SignInFailure } from './errors.js';
import type { GraphSettings } from './settings.js';
import { tokensFor } from './tokens.js';

export interface Page<T> {
  value: T[];
  nextLink?: string;
  deltaLink?: string;
  count?: number;
}

/** A `target` is a path below `/v1.0`, or a link that Graph gave. */
export interface Api {
  get<T>(target: string, schema: z.ZodType<T>): Promise<T>;
  page<T>(target: string, schema: z.ZodType<T>): Promise<Page<T>>;
  list<T>(target: string, schema: z.ZodType<T>): AsyncGenerator<T>;
  /** Gives nothing past `maxBytes`. */
  download(target: string, maxBytes: number): Promise<Buffer | undefined>;
  isOwnLink(link: string): boolean;
  /** Drops the requests under way. */
  stop(): void;
}

const pageSchema = z.object({
  value: z.array(z.unknown()),
  '@odata.nextLink': z.string().optional(),
  '@odata.deltaLink': z.string().optional(),
  '@odata.count': z.number().optional(),
});

const headers = { prefer: 'IdType="ImmutableId", odata.maxpagesize=100' };

/** Exchange's failure to build MIME is a 500 that waiting does not mend. */
const retry = (reply: HttpReply): false | undefined =>
  errorIn(reply).code === 'ErrorMimeContentConversionFailed' ? false : undefined;

function parsed<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw new Refusal(`Microsoft Graph gave an unexpected reply: ${z.prettifyError(result.error).slice(0, 300)}`);
}

export function graphApi(http: HttpClient, context: ConnectorContext<GraphSettings>, endpoints: Endpoints): Api {
  const tokens = tokensFor(http, context, endpoints);
  const stopping = new AbortController();
  const own = { ...context, signal: AbortSignal.any([context.signal, stopping.signal]) };
  const { origin } = new URL(endpoints.apiUrl);
  const isOwnLink = (link: string): boolean => URL.canParse(link) && new URL(link).origin === origin;

  /** The token goes with every request, so none may leave Graph. */
  function checked(link: string): string {
    if (isOwnLink(link)) return link;
    throw new Refusal(`Microsoft Graph gave a link that leads away from ${origin}. It was not followed.`);
  }

  function send(target: string, maxBytes?: number): Promise<HttpReply> {
    const url = target.startsWith('/') ? endpoints.apiUrl + target : checked(target);
    return http.request(own, url, { headers, tokens, retry, maxBytes });
  }

  async function get<T>(target: string, schema: z.ZodType<T>): Promise<T> {
    const reply = await send(target);
    if (reply.status !== 200) throw errorFor(reply);
    return parsed(schema, reply.json());
  }

  async function page<T>(target: string, schema: z.ZodType<T>): Promise<Page<T>> {
    const body = await get(target, pageSchema);
    const [nextLink, deltaLink] = [body['@odata.nextLink'], body['@odata.deltaLink']].map(
      (link) => link && checked(link),
    );
    return {
      value: body.value.map((entry) => parsed(schema, entry)),
      nextLink,
      deltaLink,
      count: body['@odata.count'],
    };
  }

  return {
    get,
    page,
    isOwnLink,
    stop: () => stopping.abort(),
    async *list<T>(target: string, schema: z.ZodType<T>) {
      for (let link: string | undefined = target; link; ) {
        const { value, nextLink }: Page<T> = await page(link, schema);
        yield* value;
        link = nextLink;
      }
    },
    async download(target, maxBytes) {
      const reply = await send(target, maxBytes).catch((error: unknown) => {
        // A transfer that always breaks off must not hold up the mail behind it.
        if (own.signal.aborted || error instanceof SignInFailure || !(error instanceof Error)) throw error;
        throw new Refusal(error.message);
      });
      if (reply.status !== 200) throw errorFor(reply);
      return reply.isTooLarge ? undefined : reply.body;
    },
  };
}
