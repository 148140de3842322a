import type { Actor, ActorArchive, Archive, Origin, Permission } from '@mailkeep/core';
import type { z } from 'zod';
import type { Settings } from './options.js';

export type HttpMethod = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export type ParamsOf<Path extends string> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Name | ParamsOf<Rest>
  : never;

/** A body that is not JSON. The route streams it from the request or into a Response. */
export interface Media<Sent = never> {
  media: readonly string[];
  schema?: object;
  /** Only for the client's types. */
  sent?: Sent;
}

/** What is known of a request before its route runs. */
export interface Exchange {
  request: Request;
  url: URL;
  /** The mount point, without a last slash. */
  basePath: string;
  origin: Origin;
  root: Archive;
  settings: Settings;
  /** Added to the reply, whatever it is. */
  headers: Headers;
}

interface SignedIn {
  actor: Actor;
  archive: ActorArchive;
}

/** The kernel enforces a permission. It is named here for OpenAPI, and to put a 403 before a 422. */
export type Access = 'public' | 'signed-in' | Permission;

type Parsed<Schema> = Schema extends z.ZodType ? z.output<Schema> : undefined;
type Given<Schema> = Schema extends z.ZodType ? z.input<Schema> : Schema extends Media<infer Sent> ? Sent : undefined;
type Replied<Schema> = Schema extends z.ZodType ? z.output<Schema> : Schema extends Media ? Response : undefined;

interface Declaration<Path extends string, Who extends Access, Query, Body, Reply> {
  /** The `operationId`. */
  name: string;
  summary: string;
  access: Who;
  query?: Query;
  body?: Body;
  /** The first is the usual one; a handler that answers otherwise gives a Response. Default: 200, or 204 without a reply. */
  status?: readonly number[];
  reply?: Reply;
  /** Other types in which the reply can be asked for. */
  alsoAs?: readonly string[];
  handle(
    context: Exchange &
      (Who extends 'public' ? unknown : SignedIn) & {
        params: Record<ParamsOf<Path>, string>;
        query: Parsed<Query>;
        body: Parsed<Body>;
      },
  ): Promise<Reply extends z.ZodType | Media ? Replied<Reply> | Response : unknown>;
}

/** What the client knows of a route. */
export interface Signature {
  method: HttpMethod;
  path: string;
  query: unknown;
  body: unknown;
  reply: unknown;
}

export interface Route<Types extends Signature = Signature> {
  method: HttpMethod;
  path: string;
  name: string;
  summary: string;
  access: Access;
  query?: z.ZodObject;
  body?: z.ZodType | Media<unknown>;
  status: readonly number[];
  reply?: z.ZodType | Media;
  alsoAs?: readonly string[];
  handle(context: Exchange & Partial<SignedIn> & { params: object; query: unknown; body: unknown }): Promise<unknown>;
  /** Only for the client's types. */
  types?: Types;
}

/** Declares a route once, for the handler, OpenAPI and the client. */
export function route<
  const Method extends HttpMethod,
  const Path extends string,
  Who extends Access,
  Query extends z.ZodObject | undefined = undefined,
  Body extends z.ZodType | Media<unknown> | undefined = undefined,
  Reply extends z.ZodType | Media | undefined = undefined,
>(
  method: Method,
  path: Path,
  declaration: Declaration<Path, Who, Query, Body, Reply>,
): Route<{ method: Method; path: Path; query: Given<Query>; body: Given<Body>; reply: Replied<Reply> }> {
  const status = declaration.status ?? [declaration.reply ? 200 : 204];
  return { ...declaration, method, path, status, handle: declaration.handle as Route['handle'] };
}

export function isMedia(body: z.ZodType | Media<unknown> | undefined): body is Media<unknown> {
  return body !== undefined && 'media' in body;
}
