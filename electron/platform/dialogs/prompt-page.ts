import type { PromptQuestion } from '../../ports.ts';
import { escapeHtml, palette } from '../html.ts';

/** In characters. An RSA key of 16,384 bits takes a fifth of it. */
const longestAnswer = 64 * 1024;

const style = `${palette}
*{box-sizing:border-box;min-width:0;margin:0}
body{background:var(--card);color:var(--text);font:14px/1.45 system-ui,sans-serif;overflow-wrap:anywhere}
form{display:flex;flex-direction:column;gap:12px;min-height:100vh;padding:20px 22px}
h1{font-size:17px;line-height:22px}
p{color:var(--soft);white-space:pre-line}
label{display:grid;gap:4px;font-weight:600}
input,textarea,button{padding:6px 12px;border:1px solid var(--soft);border-radius:6px;background:var(--card);color:inherit;font:inherit;font-weight:400}
textarea{font:13px/1.45 Menlo,Consolas,monospace;resize:none}
:focus-visible{outline:2px solid light-dark(#0f766e,#5eead4);outline-offset:1px}
div{display:flex;flex-wrap:wrap;justify-content:end;gap:8px;margin-top:auto}
[type=submit]{border-color:#0f766e;background:#0f766e;color:#fff}`;

/** Main runs this in the page, which has no script or bridge of its own. It resolves to the values, or to null. */
export const readAnswer = `new Promise((resolve) => {
  const controls = [...document.querySelectorAll('input, textarea')];
  controls[0].focus();
  addEventListener('input', ({ target }) =>
    target.setCustomValidity(target.value.length > ${longestAnswer} ? 'This is too long. Check what you pasted.' : ''));
  addEventListener('submit', (event) => {
    event.preventDefault();
    resolve(controls.map(({ value }) => value));
  });
  addEventListener('reset', () => resolve(null));
  addEventListener('keydown', ({ key }) => key === 'Escape' && resolve(null));
})`;

function field({ label, kind }: PromptQuestion['fields'][number], index: number): string {
  // Only the first value is required, since a proxy's login may have no password.
  const attributes = `spellcheck="false" autocomplete="off"${index === 0 ? ' required' : ''}`;
  const control =
    kind === 'multiline'
      ? `<textarea rows="7" ${attributes}></textarea>`
      : `<input type="${kind}" ${attributes}>`;
  return `<label>${escapeHtml(label)}${control}</label>`;
}

export function promptUrl({ title, message, fields }: PromptQuestion): string {
  const html = `<!doctype html><html lang="en">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; form-action 'none'">
<title>${escapeHtml(title)}</title><style>${style}</style>
<main><form><h1><bdi>${escapeHtml(title)}</bdi></h1><p>${escapeHtml(message)}</p>${fields.map(field).join('')}
<div><button type="reset">Cancel</button><button type="submit">Continue</button></div></form></main>`;
  return `data:text/html;charset=utf-8;base64,${Buffer.from(html).toString('base64')}`;
}

/** Estimates the height that a question needs. The page scrolls if it needs more. */
export function promptHeight({ title, message, fields }: PromptQuestion): number {
  const lines = (text: string, length: number): number =>
    text.split('\n').reduce((sum, line) => sum + Math.ceil((line.length || 1) / length), 0);
  const controls = fields.reduce((sum, { kind }) => sum + (kind === 'multiline' ? 184 : 72), 0);
  return Math.min(640, 108 + 22 * lines(title, 40) + 21 * lines(message, 56) + controls);
}
