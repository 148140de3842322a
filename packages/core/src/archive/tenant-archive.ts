import { actorSchema, originSchema } from '../access/actor.js';
import { authorize, listPermissions } from '../access/authorize.js';
import { rolesApi } from '../access/roles.js';
import { apiKeysApi } from '../accounts/api-keys.js';
import { authApi } from '../accounts/auth.js';
import { profileApi } from '../accounts/profile.js';
import { usersApi } from '../accounts/users.js';
import { auditApi } from '../audit/api.js';
import { dashboardApi } from '../dashboard/dashboard.js';
import { purge } from '../deletion/purge.js';
import { invalidField } from '../errors.js';
import { exportMessages } from '../export/export.js';
import { restoreMessages } from '../export/restore.js';
import { exportStream } from '../export/stream.js';
import { extract } from '../extraction/extract.js';
import { tenantIdField } from '../fields.js';
import { holdsApi } from '../holds/api.js';
import { casesApi } from '../holds/cases.js';
import { ingest } from '../ingest/direct.js';
import { destroyKey } from '../keys/destroy.js';
import { messagesApi } from '../messages/api.js';
import { rewriteBlobs } from '../originals/rewrite.js';
import { parseOptions } from '../parse-options.js';
import { retentionApi } from '../retention/api.js';
import { runsApi } from '../runs/runs.js';
import { reindex } from '../search/reindex.js';
import { search } from '../search/search.js';
import { embed } from '../semantic/embed.js';
import { settingsApi } from '../settings/system.js';
import { sourcesApi } from '../sources/api.js';
import { guardingInput } from '../streams.js';
import { upload } from '../uploads/upload.js';
import { verify } from '../verify/verify.js';
import type { ActorArchive, TenantArchive } from './archive.js';
import type { Kernel } from './kernel.js';
import { type Method, methodsFor } from './method.js';
import { status } from './status.js';

/** Only with `isRoot` may an actor be of another tenant. */
export function tenantArchive(kernel: Kernel, id: string, { isRoot = false } = {}): TenantArchive {
  const tenantId = parseOptions(tenantIdField, id, 'tenant id');
  return {
    ...actorArchive(kernel, tenantId, methodsFor(kernel, tenantId)),
    auth: authApi(kernel, tenantId),
    as(input, origin) {
      const actor = parseOptions(actorSchema, input, 'actor');
      const own = actor.tenantId ?? tenantId;
      if (own !== tenantId && !isRoot)
        throw invalidField('tenantId', 'The actor is of another tenant than this handle.');
      const method = methodsFor(kernel, own, { ...actor, tenantId: own }, parseOptions(originSchema, origin, 'origin'));
      return actorArchive(kernel, own, method);
    },
  };
}

function actorArchive(kernel: Kernel, tenantId: string, method: Method): ActorArchive {
  const { limits, semantic, enableDeletion: deletion } = kernel;
  return {
    tenantId,
    limits: Object.freeze({ ...limits }),
    features: { semantic: semantic !== undefined, typos: kernel.search.toleratesTypos === true, deletion },
    ingest: guardingInput(method('archive the message', 'create:archive', ingest)),
    upload: guardingInput(method('upload the file', 'create:ingestion', upload)),
    search: method('search', 'search:archive', search),
    export: method('export', 'export:archive', exportMessages),
    exportStream: method('export', 'export:archive', exportStream),
    restore: method('restore', 'export:archive', restoreMessages),
    messages: messagesApi(method),
    sources: sourcesApi(method),
    runs: runsApi(method),
    retention: retentionApi(method),
    holds: holdsApi(method),
    cases: casesApi(method),
    audit: auditApi(method),
    dashboard: dashboardApi(method),
    users: usersApi(method),
    roles: rolesApi(method),
    apiKeys: apiKeysApi(method),
    profile: profileApi(method),
    settings: settingsApi(method),
    permissions: method('list the permissions', null, listPermissions),
    authorize: method('pass a check', null, authorize),
    verify: method('verify', 'manage:all', verify),
    reindex: method('reindex', 'manage:all', reindex),
    extract: method('extract the attachments', 'manage:all', extract),
    embed: method('embed the messages', 'manage:all', embed),
    status: method('read the status', 'manage:all', status),
    purge: method('purge deleted mail', 'manage:all', purge),
    rewriteBlobs: method('rewrite the blobs', 'manage:all', rewriteBlobs),
    destroyKey: method('destroy the key', 'manage:all', destroyKey),
  };
}
