const CONSOLE = "default-src 'self'; base-uri 'none'; form-action 'none'; object-src 'none'; frame-ancestors 'self'";

/** Mail keeps its style attributes, so it is shown in documents with a policy of their own. Neither allows a script. */
const mailFrame = (images: string): string =>
  [
    "default-src 'none'; style-src 'unsafe-inline'",
    `img-src ${images}`,
    "base-uri 'none'; form-action 'none'; frame-ancestors 'self'",
    'sandbox allow-same-origin allow-popups allow-popups-to-escape-sandbox',
  ].join('; ');

/** The Content-Security-Policy of a file of the build. */
export function policyFor(name: string): string {
  if (name === 'mail.html') return mailFrame("'self' data:");
  return name === 'mail-remote.html' ? mailFrame("'self' data: https: http:") : CONSOLE;
}
