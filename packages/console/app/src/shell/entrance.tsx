import type { ReactNode } from 'react';
import { api, apiUrl } from '../api';
import { queries, useData } from '../data';
import { go, useRoute } from '../route';
import { Field, Form, useFields } from '../ui/form';
import { ErrorNotice, Load, Loading, Notice } from '../ui/states';
import { Brand } from './brand';

/** Takes the token out of the address and the history. */
function enter(): void {
  go('', {}, { replace: true });
  queries.clear();
  location.reload();
}

export function Entrance({ isSignedIn }: { isSignedIn: boolean }): ReactNode {
  const { path, params } = useRoute();
  const ways = useData(['ways to sign in'], async () => {
    const [status, providers] = await Promise.all([api.get('/auth/status'), api.get('/auth/providers')]);
    return { ...status, providers };
  });
  return (
    <main className="entrance">
      <title>Sign in – Mailkeep</title>
      <div className="card stack">
        <Brand />
        {path[0] === 'sign-in' && params.token && <OneTime token={params.token} />}
        {isSignedIn && (
          <button type="button" onClick={enter}>
            Stay signed in
          </button>
        )}
        <Load query={ways}>
          {({ hasAccounts, needsSetup, providers }) => (
            <>
              <h1>{needsSetup ? 'Set up the archive' : 'Sign in'}</h1>
              {needsSetup ? <SetUp token={params.token} /> : hasAccounts && <Password />}
              {providers.map(({ id, name }) => (
                <a key={id} className="button" href={apiUrl(`/auth/providers/${id}/login`, { returnTo: returnTo() })}>
                  Sign in with {name}
                </a>
              ))}
              {!hasAccounts && providers.length === 0 && (
                <Notice>Sign in to the application that this archive belongs to, and then reload this page.</Notice>
              )}
            </>
          )}
        </Load>
      </div>
    </main>
  );
}

function returnTo(): string {
  const place = location.pathname + location.hash;
  return place.length > 1000 || place.includes('token=') ? location.pathname : place;
}

function OneTime({ token }: { token: string }): ReactNode {
  const login = useData(
    ['one-time', token],
    () =>
      api
        .post('/auth/one-time', { body: { token } })
        .then(enter)
        .then(() => true),
    {
      staleTime: 'static',
    },
  );
  return login.isError ? <ErrorNotice error={login.error} /> : <Loading />;
}

function Password(): ReactNode {
  const { values, text } = useFields({ email: '', password: '' });
  const isAtLink = useRoute().path[0] === 'sign-in';
  return (
    <Form
      submitLabel="Sign in"
      onSubmit={() => api.post('/auth/login', { body: values }).then(() => isAtLink && enter())}
    >
      <Field label="Email address">
        <input {...text('email')} type="email" autoComplete="username" required />
      </Field>
      <Field label="Password">
        <input {...text('password')} type="password" autoComplete="current-password" required />
      </Field>
    </Form>
  );
}

function SetUp({ token }: { token: string | undefined }): ReactNode {
  const { values, text } = useFields({ token: token ?? '', first_name: '', last_name: '', email: '', password: '' });
  return (
    <Form submitLabel="Create the account" onSubmit={() => api.post('/auth/setup', { body: values }).then(enter)}>
      <p className="muted">The first account is a super admin.</p>
      <Field label="Setup token" hint="The server printed it when it started.">
        <input {...text('token')} autoComplete="off" required />
      </Field>
      <div className="columns">
        <Field label="First name">
          <input {...text('first_name')} autoComplete="given-name" />
        </Field>
        <Field label="Last name">
          <input {...text('last_name')} autoComplete="family-name" />
        </Field>
      </div>
      <Field label="Email address">
        <input {...text('email')} type="email" autoComplete="username" required />
      </Field>
      <Field label="Password" hint="At least 8 characters.">
        <input {...text('password')} type="password" autoComplete="new-password" required />
      </Field>
    </Form>
  );
}
