import { LogOut, Menu } from 'lucide-react';
import { type ReactNode, Suspense, useState } from 'react';
import { api, HOME } from '../api';
import { useAction } from '../data';
import { href, useRoute } from '../route';
import { useSession } from '../session';
import { Page } from '../ui/page';
import { Empty, ErrorNotice, Loading } from '../ui/states';
import { Boundary } from './boundary';
import { Brand } from './brand';
import { SECTIONS } from './sections';
import { savedTheme, saveTheme, type Theme } from './theme';

export function Frame(): ReactNode {
  const me = useSession();
  const [name] = useRoute().path;
  const [isMenuOpen, setMenuOpen] = useState(false);
  const signOut = useAction(() => api.post('/auth/logout').then(() => location.assign(HOME)));
  const sections = SECTIONS.filter(({ isFor }) => isFor(me));
  // A provider sends the browser back from an OAuth consent with no place after the #.
  const wanted = name ?? (new URLSearchParams(location.search).has('state') ? 'sources' : undefined);
  const current =
    wanted === undefined || wanted === 'setup' ? sections[0] : sections.find(({ path }) => path === wanted);

  return (
    <div className="frame">
      <header className="rail" data-open={isMenuOpen}>
        <div className="rail-top">
          <Brand />
          <button
            type="button"
            className="plain"
            aria-label="Menu"
            aria-expanded={isMenuOpen}
            onClick={() => setMenuOpen(!isMenuOpen)}
          >
            <Menu />
          </button>
        </div>
        <nav aria-label="Sections">
          {sections.map(({ path, label, icon: Icon }) => (
            <a
              key={path}
              href={href(path)}
              aria-current={path === current?.path ? 'page' : undefined}
              onClick={() => setMenuOpen(false)}
            >
              <Icon />
              {label}
            </a>
          ))}
        </nav>
        <div className="rail-foot">
          {me.email && <small className="muted cut">{me.email}</small>}
          <select
            aria-label="Theme"
            defaultValue={savedTheme()}
            onChange={(event) => saveTheme(event.target.value as Theme)}
          >
            <option value="system">System theme</option>
            <option value="light">Light theme</option>
            <option value="dark">Dark theme</option>
          </select>
          {me.hasAccount && (
            <button type="button" onClick={() => signOut.mutate()}>
              <LogOut />
              Sign out
            </button>
          )}
          <ErrorNotice error={signOut.error} />
        </div>
      </header>
      <main>
        <Boundary key={current?.path}>
          <Suspense fallback={<Loading />}>
            {current ? (
              <current.View />
            ) : (
              <Page title="Not available">
                <Empty title="There is no such page, or you may not see it." />
              </Page>
            )}
          </Suspense>
        </Boundary>
      </main>
    </div>
  );
}
