export class Fault extends Error {
  constructor(status, code, message = code) {
    super(message);
    const type = status >= 500 ? 'system' : status === 401 || status === 403 ? 'auth' : 'invalid_request';
    this.status = status;
    this.body = { message, code, type, link: `https://docs.meilisearch.com/errors#${code}` };
  }
}
