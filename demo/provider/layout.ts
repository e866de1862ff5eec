import { createHash } from 'node:crypto';

/** Markup that is safe to send. Only the `markup` tag makes it, and that escapes every other value. */
class Markup {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}
export type { Markup };

type Part = Markup | string | false | undefined | Part[];

function render(part: Part): string {
  if (part instanceof Markup) return part.text;
  if (Array.isArray(part)) return part.map(render).join('');
  return part ? part.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`) : '';
}

export function markup(strings: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(strings.map((text, index) => text + render(parts[index])).join(''));
}

const style = markup`
:root { color-scheme: light dark; --page: #f5f7f7; --card: #fff; --text: #182125; --quiet: #56646b;
  --line: #e0e5e6; --field: #7d8a8f; --accent: #0f766e; --tint: #e9f4f3; --fault: #b02424; }
@media (prefers-color-scheme: dark) {
  :root { --page: #14181b; --card: #1a2024; --text: #e6ebed; --quiet: #9eabb2; --line: #2b343a;
    --field: #6b7982; --accent: #5fd0c2; --tint: #17332f; --fault: #ff9a92; }
}
* { box-sizing: border-box; }
body { margin: 0; min-height: 100vh; display: grid; place-content: center; gap: 1rem; padding: 1.5rem 1rem;
  grid-template-columns: minmax(0, 26rem); background: var(--page); color: var(--text);
  font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
header { display: flex; gap: .5rem; align-items: center; justify-content: center; font-weight: 600; }
main { padding: 2rem; background: var(--card); border: 1px solid var(--line); border-radius: 1rem; }
footer { text-align: center; }
h1 { margin: 0 0 .25rem; font-size: 1.375rem; line-height: 1.3; }
p { margin: 0 0 1rem; color: var(--quiet); }
main > :last-child { margin-bottom: 0; }
small, footer { display: block; font-size: .8125rem; color: var(--quiet); }
code { font: 600 1em ui-monospace, monospace; color: var(--text); }
fieldset { min-width: 0; margin: 0 0 1rem; padding: 0; border: 0; }
legend, .label { display: block; padding: 0; margin-bottom: .375rem; font-weight: 600; font-size: .875rem; }
.choice { display: flex; gap: .75rem; align-items: center; margin-bottom: .375rem; padding: .5rem .75rem;
  border: 1px solid var(--line); border-radius: .625rem; cursor: pointer; }
.choice:has([type=radio]:checked) { border-color: var(--accent); background: var(--tint); }
.choice img { border-radius: 50%; }
.choice input { flex: none; width: 1.125rem; height: 1.125rem; margin: 0; accent-color: var(--accent); }
.field, button { width: 100%; padding: .625rem .75rem; border-radius: .5rem; font: inherit; color: inherit;
  border: 1px solid var(--field); background: transparent; }
.hint { margin: .75rem 0 0; padding: .625rem .75rem; border-radius: .5rem; background: var(--tint);
  font-size: .875rem; }
.fault { color: var(--fault); font-weight: 600; }
.user-code { text-align: center; font-size: 1.75rem; letter-spacing: .08em; }
.actions { display: flex; gap: .75rem; margin-top: 1.25rem; }
.actions + small { margin-top: 1rem; }
button { font-weight: 600; cursor: pointer; }
button:first-child { border-color: #0f766e; background: #0f766e; color: #fff; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
`;

const styleHash = createHash('sha256').update(style.text).digest('base64');

// No form-action: browsers apply it to the redirect that hands back to the app.
const policy = `default-src 'none'; img-src 'self' data:; style-src 'sha256-${styleHash}'; base-uri 'none'; frame-ancestors 'none'`;

export interface Page {
  title: string;
  content: Markup;
}

interface Reply {
  body: unknown;
  set(headers: Record<string, string>): void;
}

export function show(reply: Reply, { title, content }: Page): void {
  reply.set({
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': policy,
    'cache-control': 'no-store',
  });
  reply.body = markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Foyer Demo</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
<header>
<svg width="28" height="28" viewBox="0 0 512 512" fill="#fff" aria-hidden="true">
<rect x="16" y="16" width="480" height="480" rx="108" fill="#0f766e"/>
<path d="M144 384V232a112 112 0 0 1 224 0v152h-32V232a80 80 0 0 0-160 0v152zM200 384V232a56 56 0 0 1 112 0v152z"/>
<circle cx="286" cy="296" r="10" fill="#0f766e"/><rect x="112" y="368" width="288" height="32" rx="16"/>
</svg>
Foyer Demo
</header>
<main>
<h1>${title}</h1>
${content}
</main>
<footer>This provider runs on your computer, and its accounts are samples.</footer>
</body>
</html>`.text;
}
