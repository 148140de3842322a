export { type GitHubOptions, github } from './github.js';
export { type OAuth2Options, oauth2 } from './oauth2.js';
export { type OidcOptions, oidc } from './oidc.js';
export type { ClientOptions } from './options.js';
export type { Profile } from './person.js';
