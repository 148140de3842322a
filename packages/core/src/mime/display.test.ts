import { Parser } from 'htmlparser2';
import { expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../archive/limits.js';
import { displayHtml } from './display.js';
import { parseMessage } from './parse.js';

const display = (type, body) =>
  displayHtml(parseMessage(Buffer.from(`Subject: a\r\nContent-Type: ${type}\r\n\r\n${body}`), DEFAULT_LIMITS), 100_000);

function markupOf(html) {
  const found = [];
  new Parser({
    onopentag: (tag, attributes) => found.push(tag, ...Object.entries(attributes).map((pair) => pair.join('='))),
  }).end(html);
  return found.filter((each) => !each.startsWith('data-remote-src=')).join(' ');
}

it.each([
  '<script>evil()</script>',
  '<img src=x onerror=evil()>',
  '<img src="//evil.test/a.png" srcset="https://evil.test/b.png">',
  '<img src="https://evil.test/a.png&quot; onload=&quot;evil()">',
  '<img src="data:image/svg+xml;base64,evil">',
  '<a href="jav&#x09;ascript:evil()">a</a>',
  '<a href="/api/v1/evil">a</a>',
  '<p style="background:url(https://evil.test/)">a</p>',
  '<p style="background:\\75rl(https://evil.test/)">a</p>',
  '<p style="background-image:image-set(\'https://evil.test/\' 1x)">a</p>',
  '<table background="https://evil.test/"><td id=evil class=evil name=evil>',
  '<style>@import "https://evil.test/"</style><link rel=stylesheet href=https://evil.test/>',
  '<base href=https://evil.test/><meta http-equiv=refresh content="0;url=https://evil.test/">',
  '<form action=https://evil.test/><button formaction=https://evil.test/>',
  '<iframe src=https://evil.test/></iframe><video poster=https://evil.test/><object data=evil>',
  '<svg><style><img src=x onerror=evil()></style></svg>',
  '<noscript><p title="</noscript><img src=x onerror=evil()>">',
  '<!--><script>evil()</script>--><scr<script>ipt src=evil>',
])('leaves nothing that runs or loads of %s', (html) => {
  expect(markupOf(display('text/html', html)).replace(/title=.*/, '')).not.toMatch(/evil|script|style$|svg|form|src=/);
});

it('keeps formatting, links and its own images, and parks remote ones', () => {
  const html =
    '<title>t</title><p style="color:rgb(1,2,3)"><b>a &amp; b</b> <a href="https://example.com/?a=1&amp;b=2">c</a><img src="cid:1"><img src="https://example.com/i.png"></p>';
  expect(display('text/html', html)).toBe(
    '<p style="color:rgb(1,2,3);"><b>a &amp; b</b> <a href="https://example.com/?a=1&amp;b=2" rel="noopener noreferrer" target="_blank">c</a><img src="cid:1"><img data-remote-src="https://example.com/i.png"></p>',
  );
});

it('shows every inline part in order, with the HTML of each set of alternatives', () => {
  const alternatives =
    'Content-Type: multipart/alternative; boundary=a\r\n\r\n--a\r\n\r\nplain\r\n--a\r\nContent-Type: text/html\r\n\r\n<i>rich</i>\r\n--a--';
  const body = `--m\r\n${alternatives}\r\n--m\r\n\r\n<footer> &lt;\r\n--m--`;
  expect(display('multipart/mixed; boundary=m', body)).toBe('<i>rich</i><pre>&lt;footer&gt; &amp;lt;</pre>');
  expect(display('text/plain', '<b>')).toBeNull();
});
