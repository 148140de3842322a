import type { Identity } from '@mailkeep/core';

/** Whom an IdentityProvider vouches for, after a sign-in or for a bearer token. */
export type Person = Omit<Identity, 'provider'>;

/** Signs people in somewhere else. A sign-in that is refused rejects with `UNAUTHENTICATED`. */
export interface IdentityProvider {
  /** Stands in its routes, and names its users for good. Letters, digits and dashes. */
  readonly id: string;
  /** For its button. */
  readonly name: string;
  /** Where to send the browser, and what `finish` needs. The browser keeps that in a cookie for ten minutes. */
  begin(): Promise<{ url: string; state: Record<string, string> }>;
  /** `params` are those with which the browser came back. */
  finish(params: URLSearchParams, state: Record<string, string>): Promise<Person>;
  /** Gives nothing for a bearer token that is not this provider's, or not valid. */
  verifyToken?(token: string): Promise<Person | null>;
}
