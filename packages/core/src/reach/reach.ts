import { lookup } from 'node:dns/promises';
import { realpath } from 'node:fs/promises';
import { isIP } from 'node:net';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { z } from 'zod';
import { can } from '../access/authorize.js';
import { forbidden } from '../access/denial.js';
import type { Scope } from '../archive/kernel.js';
import type { Reach } from '../contracts/connector.js';
import { asMailkeepError } from '../errors.js';
import { TEMPORARY_PREFIX } from '../uploads/folder.js';
import { isNetwork, mayConnect } from './addresses.js';

/** What a source may reach when an actor has set it up. By default: uploads, and public addresses. */
export interface ReachOptions {
  /** Folders inside which it may read. */
  folders?: readonly string[];
  /** Addresses or CIDR ranges that it may connect to although they are not public. */
  networks?: readonly string[];
  /** Limits super admins as well. Set it if a tenant's super admin is not trusted with the server. Default: false. */
  includeSuperAdmins?: boolean;
}

export const reachSchema: z.ZodType<Required<ReachOptions>> = z
  .strictObject({
    folders: z.array(z.string().min(1).overwrite(resolve)).default([]),
    networks: z.array(z.string().refine(isNetwork, 'Expected an IP address or a range such as 10.0.0.0/8')).default([]),
    includeSuperAdmins: z.boolean().default(false),
  })
  .prefault({});

export function hasLimitedReach(scope: Scope): boolean {
  return scope.caller !== undefined && (scope.reach.includeSuperAdmins || !can(scope, 'manage:all'));
}

/** `files` are allowed besides the host's folders. */
export function limitedReach({ reach: { folders, networks }, uploads }: Scope, files: string[]): Reach {
  let roots: Promise<string[][]> | undefined;
  const refuse = (message: string): never => {
    throw forbidden('create:ingestion', null, message);
  };
  return {
    async checkPath(path) {
      roots ??= Promise.all(
        [files, folders, uploads.chosen ? [uploads.chosen] : []].map((paths) => Promise.all(paths.map(followLinks))),
      );
      const [own = [], allowed = [], others = []] = await roots;
      const real = await followLinks(path);
      const isIn = (root: string): boolean => real === root || real.startsWith(root.endsWith(sep) ? root : root + sep);
      // An allowed folder may well hold everybody's uploads.
      const isUpload = others.some(isIn) || real.includes(sep + TEMPORARY_PREFIX);
      if (own.some(isIn) || (allowed.some(isIn) && !isUpload)) return;
      refuse('This source may not read files at that place. Upload the file instead.');
    },
    async resolve(host) {
      const name = host.replace(/^\[(.*)\]$/, '$1');
      const found = isIP(name) ? [name] : await addressesOf(name);
      const [first] = found;
      if (first !== undefined && found.every((address) => mayConnect(address, networks))) return first;
      return refuse(`This source may not connect to ${JSON.stringify(host)}, which is not a public address.`);
    },
  };
}

async function addressesOf(name: string): Promise<string[]> {
  try {
    return name === '' ? [] : (await lookup(name, { all: true })).map(({ address }) => address);
  } catch (error) {
    throw asMailkeepError(error, 'SOURCE_FAILED', `Could not look up ${JSON.stringify(name)}`);
  }
}

/** As far as the path exists, so that the answer does not tell what exists outside. */
async function followLinks(path: string | Buffer): Promise<string> {
  const absolute = resolve(path.toString());
  try {
    return await realpath(typeof path === 'string' ? absolute : path);
  } catch {
    return dirname(absolute) === absolute ? absolute : join(await followLinks(dirname(absolute)), basename(absolute));
  }
}
