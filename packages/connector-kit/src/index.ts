export { atOnce } from './at-once.js';
export {
  type HttpClient,
  type HttpOptions,
  type HttpReply,
  httpClient,
  httpOptionsShape,
  type RequestOptions,
} from './http.js';
export {
  type Login,
  type MailServer,
  type MailServerOptions,
  type MailServerSettings,
  mailServer,
  mailServerOptionsShape,
  mailServerShape,
} from './mail-server.js';
export { explainNetworkError, isPassing } from './network-errors.js';
export {
  type OAuthEndpoints,
  oauthConsent,
  refreshingTokens,
  requestToken,
  type TokenSource,
  tokenSource,
} from './oauth.js';
export { backoffMs, pause } from './pause.js';
