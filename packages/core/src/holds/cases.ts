import { v7 as uuidv7 } from 'uuid';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { Method } from '../archive/method.js';
import { appendAudit } from '../audit/chain.js';
import type { CaseRecord } from '../contracts/retention-records.js';
import type { Repositories } from '../contracts/store.js';
import { nameField, refuseTakenName, textField } from '../fields.js';
import { findById } from '../ids.js';
import { listAll } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { isoTime } from '../time.js';
import type { Hold } from './hold.js';
import { holdsWhere } from './holds.js';

/** A named matter that groups holds. */
export interface Case {
  id: string;
  name: string;
  description: string | null;
  holds: Hold[];
  createdAt: string;
}

/** `archive.cases`: the legal matters under which holds are grouped. A case holds no mail by itself. */
export interface Cases {
  /** Oldest first. */
  list(): Promise<Case[]>;
  get(id: string): Promise<Case>;
  create(fields: { name: string; description?: string | null }): Promise<Case>;
}

/** Checks what `cases.create` takes. */
export const newCaseSchema = z.strictObject({ name: nameField, description: textField(2000).nullish() });

export function casesApi(method: Method): Cases {
  return {
    list: method('list the cases', 'manage:all', (scope) =>
      scope.read(async (repositories) => {
        const cases: Case[] = [];
        for (const record of await listAll(repositories.cases)) cases.push(await toCase(repositories, record));
        return cases;
      }),
    ),
    get: method('read the case', 'manage:all', (scope, id: string) =>
      scope.read(async (repositories) => toCase(repositories, await findById(repositories.cases, 'case', id))),
    ),
    create: method('create the case', 'manage:all', createCase),
  };
}

async function toCase(repositories: Repositories, { createdAt, ...record }: CaseRecord): Promise<Case> {
  return { ...record, holds: await holdsWhere(repositories, { caseId: record.id }), createdAt: isoTime(createdAt) };
}

function createCase(scope: Scope, input: Parameters<Cases['create']>[0]): Promise<Case> {
  const { name, description = null } = parseOptions(newCaseSchema, input, 'case');
  const record = { id: uuidv7(), name, description, createdAt: scope.now() };
  return scope.write(async (repositories) => {
    refuseTakenName('case', record, await listAll(repositories.cases));
    await repositories.cases.put([record]);
    await appendAudit(scope, repositories, [
      { actionType: 'CREATE', targetType: 'LegalCase', targetId: record.id, details: { name, description } },
    ]);
    return toCase(repositories, record);
  });
}
