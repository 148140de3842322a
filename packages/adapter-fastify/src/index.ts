import type { Archive } from '@mailkeep/core';
import { createHandler, type HandlerOptions } from '@mailkeep/http';
import { answerNode } from '@mailkeep/http/node';
import type { FastifyPluginAsync, FastifyReply, FastifyRequest } from 'fastify';

/** The REST API, for `app.register` with a `prefix`. `authenticate` gets Fastify's request as its second argument. */
export function mailkeepPlugin(
  archive: Archive,
  options: Omit<HandlerOptions<FastifyRequest>, 'basePath'> = {},
): FastifyPluginAsync {
  const handler = createHandler(archive, options);
  return async function mailkeep(app) {
    // Only within this plugin: the handler streams the bodies itself, under its own limits.
    app.removeAllContentTypeParsers();
    app.addContentTypeParser('*', (_request, _payload, done) => done(null));
    const depth = app.prefix.split('/').filter(Boolean).length;

    const answer = async (request: FastifyRequest, reply: FastifyReply): Promise<void> => {
      const { url, raw } = request;
      // The prefix may have parameters.
      const basePath = url.split(/[/?]/, depth + 1).join('/');
      if (depth === 0 && !handler.serves(url.replace(/\?.*/s, ''))) return reply.callNotFound();
      reply.hijack();
      // What the host's hooks have set, such as CORS headers.
      for (const [name, value] of Object.entries(reply.getHeaders()))
        if (value !== undefined) reply.raw.setHeader(name, value);
      const ip = options.trustProxy === undefined ? request.ip : undefined;
      await answerNode(handler, raw, reply.raw, { url, basePath, ip, native: request });
    };
    // A Content-Type that Fastify cannot read would be refused in Fastify's own words.
    app.addHook('onRequest', async ({ raw: { headers } }) => {
      if (!/^[\w.+-]+\/[\w.+-]+\s*(;|$)/.test(headers['content-type'] ?? 'a/b'))
        headers['content-type'] = 'application/x-unknown';
    });
    for (const path of depth === 0 ? ['/*'] : ['/', '/*']) app.all(path, answer);
  };
}
