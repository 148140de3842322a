import type { Login } from '@mailkeep/core';
import { parse, serialize } from 'cookie';
import type { Exchange } from '../route.js';

export const LOGIN_COOKIE = 'mailkeep_login';

export function readCookie(request: Request, name: string): string | undefined {
  return parse(request.headers.get('cookie') ?? '')[name];
}

export function setCookie(
  { request, url, basePath, headers }: Exchange,
  name: string,
  value: string,
  options: { sameSite: 'strict' | 'lax' } & ({ maxAge: number } | { expires: Date }),
): void {
  // Anybody may be believed here: the header can only make the cookie stricter.
  const secure = url.protocol === 'https:' || /^https/i.test(request.headers.get('x-forwarded-proto') ?? '');
  const path = /^[\w./~%-]+$/.test(basePath) ? basePath : '/';
  headers.append('set-cookie', serialize(name, value, { httpOnly: true, secure, path, ...options }));
}

export function clearCookie(exchange: Exchange, name: string): void {
  setCookie(exchange, name, '', { sameSite: 'strict', maxAge: 0 });
}

export function keepLogin(exchange: Exchange, login: Login): Login {
  setCookie(exchange, LOGIN_COOKIE, login.accessToken, { sameSite: 'strict', expires: new Date(login.expiresAt) });
  return login;
}
