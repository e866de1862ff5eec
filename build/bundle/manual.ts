// Foyer's own build carries its docs as one page, so that Help opens the manual of the installed version.
import { Marked } from 'marked';
import { readdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { manualFile } from '../../electron/app/window/help-files.ts';
import type { ProductFile } from '../product-file.ts';
import { root } from '../project.ts';

const style = `:root{color-scheme:light dark}
body{max-width:52rem;margin:2rem auto;padding:0 1rem;font:16px/1.55 system-ui,sans-serif}
section{margin-top:3rem;border-top:1px solid #8886}
pre{padding:.8rem;overflow:auto;background:#8882}
table{border-collapse:collapse}
td,th{padding:.3rem .6rem;border:1px solid #8886;text-align:start;vertical-align:top}`;

/** Whoever opens the manual has the app before them, so the pages about its window come first. */
const forTheWindow = [
  'tutorials/first-call',
  'guides/requests',
  'guides/providers',
  'guides/troubleshooting',
].map((page) => `docs/${page}.md`);

/** Makes a heading's anchor as GitHub does, since the pages' links are written for it. */
const slug = (heading: string): string =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, '')
    .replaceAll(' ', '-');

/** Renders one page. Links to other pages become anchors, and pictures and links to source files are dropped. */
function renderPage(page: string, markdown: string, pages: string[]): string {
  const marked = new Marked({
    renderer: {
      image: () => '',
      heading({ tokens, depth, text }) {
        return `<h${depth} id="${page}/${slug(text)}">${this.parser.parseInline(tokens)}</h${depth}>`;
      },
      link({ href, tokens }) {
        if (/^https?:/.test(href)) return false;
        const [file, anchor] = href.split('#');
        const target = file ? path.posix.join(path.posix.dirname(page), file) : page;
        const label = this.parser.parseInline(tokens);
        return pages.includes(target)
          ? `<a href="#${target}${anchor ? `/${anchor}` : ''}">${label}</a>`
          : label;
      },
    },
  });
  return `<section id="${page}">${marked.parse(markdown, { async: false })}</section>`;
}

/** Writes the manual into the bundle. Another product gets none, and its Help links to its own `homepage`. */
export async function writeManual(outDir: string, product: ProductFile): Promise<void> {
  if (product.window || !/^Foyer\b/.test(product.name)) return;
  const docs = (await readdir(path.join(root, 'docs'), { recursive: true })).filter((name) =>
    name.endsWith('.md'),
  );
  const all = docs.map((name) => `docs/${name.replaceAll(path.sep, '/')}`).sort();
  const pages = [...new Set([...forTheWindow, 'README.md', ...all])];
  const sections = await Promise.all(
    pages.map(async (page) => renderPage(page, await readFile(path.join(root, page), 'utf8'), pages)),
  );
  const policy = `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`;
  const head = `<meta charset="utf-8">${policy}<title>Foyer ${product.version}</title><style>${style}</style>`;
  await writeFile(
    path.join(outDir, manualFile),
    `<!doctype html><html lang="en">${head}${sections.join('\n')}</html>`,
  );
}
