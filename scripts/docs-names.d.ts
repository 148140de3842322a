// The names that a block in the docs may use without declaring them. See check-docs.js.

declare const createArchive: typeof import('@mailkeep/core').createArchive;
declare const minimumRetention: typeof import('@mailkeep/core').minimumRetention;
declare const sqlite: typeof import('@mailkeep/store-sqlite').sqlite;
declare const postgres: typeof import('@mailkeep/store-postgres').postgres;
declare const documents: typeof import('@mailkeep/extractor-documents').documents;
declare const mailkeepRouter: typeof import('@mailkeep/adapter-express').mailkeepRouter;

declare const archive: import('@mailkeep/core').Archive;
declare const holds: import('@mailkeep/core').Holds;
declare const hold: import('@mailkeep/core').Hold;
declare const source: import('@mailkeep/core').Source;
declare const plugins: Pick<import('@mailkeep/core').ArchiveOptions, 'store' | 'blobs' | 'search'>;
declare const authenticate: import('@mailkeep/http').HandlerOptions['authenticate'];
declare const app: import('express').Express;
declare const request: Request;
declare const raw: Uint8Array;

/** The host's own. */
declare const user: { id: string; orgId: string; email: string };
declare function yourUser(request: Request): Promise<typeof user | undefined>;
declare function createEmptyBucket(): Promise<{ remove(): Promise<void> }>;
declare function myBlobs(options: { bucket: object }): import('@mailkeep/core').BlobStore;

declare const id: string, emailId: string, sourceId: string, dir: string, url: string, ip: string, host: string;
declare const secret: string, token: string, apiKey: string, email: string, username: string, password: string;
declare const tenantId: string, clientId: string, clientSecret: string, redirectUri: string;
