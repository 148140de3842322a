import { expect, it } from 'vitest';
import { listen } from '../http/support.js';
import { open } from '../support/archive.js';
import { mail } from '../support/mail.js';
import { button, dialog, expectAccessible, fill, link, sees, signedIn } from './support.js';

const DOT = 'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==';

async function tracker() {
  const requests = [];
  const { url } = await listen((req, res) => {
    requests.push(req.url + (req.headers.referer ?? ''));
    res.setHeader('content-type', 'image/png').end(Buffer.from(DOT, 'base64'));
  });
  return { url, requests };
}

const hostile = (url) => `<html><head><base href="${url}/base/"><link rel="stylesheet" href="${url}/link">
  <meta http-equiv="refresh" content="0;url=${url}/refresh"><style>@import "${url}/import"; body { background: url(${url}/css) }</style></head>
  <body onload="top.ran = 1" background="${url}/background"><script>top.ran = 1; fetch('${url}/script')</script>
  <script src="${url}/src"></script><img src="${url}/image" srcset="${url}/srcset 2x" onload="top.ran = 1" onerror="top.ran = 1">
  <img src="cid:dot"><svg onload="top.ran = 1"><image href="${url}/svg"/></svg><iframe src="${url}/frame"></iframe>
  <video src="${url}/video" poster="${url}/poster"></video><object data="${url}/object"></object>
  <div style="position:fixed;inset:0;z-index:9999;width:100vw;height:100vh;background:red url(${url}/style)">cover</div>
  <form action="${url}/form" style="position:relative;z-index:10000"><input name="password" autofocus onfocus="top.ran = 1"><button>Send</button>
  <a href="javascript:top.ran = 1">Click</a></form></body></html>`;

function related(subject, html) {
  const image = `Content-Type: image/png; name="<img src=x>.png"\r\nContent-ID: <dot>\r\nContent-Transfer-Encoding: base64\r\n\r\n${DOT}`;
  const body = `--b\r\nContent-Type: text/html\r\n\r\n${html}\r\n--b\r\n${image}\r\n--b--`;
  return mail(subject, body, { 'Content-Type': 'multipart/related; boundary=b' });
}

const widths = (page) =>
  page
    .frameLocator('iframe')
    .locator('img')
    .evaluateAll((all) => all.map((image) => image.naturalWidth));

it('runs nothing and fetches nothing of a hostile message, and loads its images when asked', async () => {
  const { url, requests } = await tracker();
  const { archive } = await open();
  const subject = `<img src=${url}/subject onerror="top.ran = 1">`;
  await archive.ingest(related(subject, hostile(url)), { folders: [subject] });
  const { page } = await signedIn(archive, 'search', { alsoOrigins: [url] });
  await page.getByRole('option', { name: 'onerror' }).click();
  const frame = page.frameLocator('iframe');
  await frame.getByText('Click').click();
  await expect.poll(() => widths(page), { timeout: 60_000 }).toEqual([0, 1]);
  expect(await frame.locator('script, form, input, style, svg, iframe, object').count()).toBe(1);
  expect([requests, await page.evaluate('globalThis.ran')]).toEqual([[], undefined]);
  await page.getByRole('heading', { name: subject }).waitFor();

  await button(page, 'Load images').click();
  await expect.poll(() => widths(page), { timeout: 60_000 }).toEqual([1, 1]);
  expect([requests, await page.evaluate('globalThis.ran')]).toEqual([['/image'], undefined]);
});

it('holds the same message in by its frame alone, should the sanitiser fail', async () => {
  const { url, requests } = await tracker();
  const { archive } = await open();
  const { id } = await archive.ingest(related('raw', 'clean'));
  const { page } = await signedIn(archive, 'dashboard', { alsoOrigins: [url] });
  // Here the policy is meant to be breached.
  page.removeAllListeners('console');
  await page.route(`**/archived-emails/${id}`, async (route) => {
    const email = await (await route.fetch()).json();
    await route.fulfill({ json: { ...email, html: hostile(url) } });
  });
  await page.evaluate(`location.hash = '#/search?id=${id}'`);
  const frame = page.frameLocator('iframe');
  await button(frame, 'Send').click({ noWaitAfter: true });
  await frame.getByText('Click').click({ noWaitAfter: true });
  await button(page, 'Headers').click();
  await sees(dialog(page), 'Subject: raw');
  expect([requests, await page.evaluate('globalThis.ran')]).toEqual([[], undefined]);
});

it('lists any part of a long result, by mouse and keyboard, with its state in the address', async () => {
  const { archive } = await open();
  const send = (i) =>
    archive.ingest(mail(`note ${i}`, `a common word`, { Date: new Date(1e12 - i * 1000).toUTCString() }), {
      folders: [i % 2 ? 'Odd, "quoted"' : 'Even'],
    });
  await Promise.all(Array.from({ length: 1200 }, (_, i) => send(i)));
  const { page } = await signedIn(archive, 'search');
  const list = page.getByRole('listbox');
  await sees(page, '1,200 messages');
  await page.keyboard.press('/');
  await page.keyboard.type('common\n');
  await list.locator('mark', { hasText: 'common' }).first().waitFor();
  await list.press('End');
  await sees(list, 'note 1199');
  expect(await list.getByRole('option').count()).toBeLessThan(40);
  await list.press('Enter');
  await page.getByRole('heading', { name: 'note 1199' }).waitFor();
  expect(await button(page, 'Next message').isDisabled()).toBe(true);
  await page.keyboard.press('k');
  await page.getByRole('heading', { name: 'note 1198' }).waitFor();
  await page.reload();
  await list.getByRole('option', { name: 'note 1198', selected: true }).waitFor();

  await page.getByRole('link', { name: 'Odd, "quoted"' }).click();
  await sees(page, '600 messages');
  await button(page, 'Filters').click();
  await fill(dialog(page), { From: 'nobody' });
  await button(dialog(page), 'Apply').click();
  await sees(page, 'No messages match.');
  await page.goBack();
  await button(page, 'Export').click();
  const exported = await page.request.get(await link(page, 'Download mbox').getAttribute('href'));
  expect((await exported.text()).match(/^Subject:/gm)).toHaveLength(600);
  await expectAccessible(page);
  await page.keyboard.press('Escape');

  await page.getByLabel('Search the mail').fill('after:31/13/24');
  await page.keyboard.press('Enter');
  await page.getByRole('alert').getByText('after:31/13/24').waitFor();
});
