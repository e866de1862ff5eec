// A floor is bare Electron with only the part of Foyer's work that no design could leave out.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { root } from '../../build/project.ts';
import type { Program, Stage } from './stage.ts';

/** Runs in the page of `bare/relay.cjs`, and gives it the least `fetch` that the relay can serve. */
export function addRelayFetch() {
  let body: ReadableByteStreamController | undefined;
  let respond: (response: Response) => void;
  window.relay.onPiece((bytes, done) => {
    if (!body && done) return respond(new Response(bytes));
    if (!body)
      respond(new Response(new ReadableStream({ type: 'bytes', start: (made) => void (body = made) })));
    if (bytes.length > 0) body.enqueue(bytes);
    if (done) body.close();
  });
  window.fetch = (url, { headers }) =>
    new Promise((resolve) => {
      [respond, body] = [resolve, undefined];
      window.relay.call({ url, headers });
    });
}

/** A bare window whose heading is drawn by React. */
export async function reactWindow(stage: Stage): Promise<Program> {
  const folder = stage.desktop.folder('react');
  const script = `
    import { createElement } from 'react';
    import { createPortal, flushSync } from 'react-dom';
    import { createRoot } from 'react-dom/client';
    const heading = createPortal(createElement('h1', null, 'A static page'), document.body);
    flushSync(() => createRoot(document.createElement('div')).render(heading));`;
  const plugin = {
    name: 'page',
    resolveId: (id) => (id === 'page' ? id : null),
    load: (id) => (id === 'page' ? script : null),
  };
  await build({
    root,
    configFile: false,
    logLevel: 'error',
    plugins: [plugin],
    define: { 'process.env.NODE_ENV': '"production"' },
    build: {
      outDir: folder,
      rolldownOptions: { input: 'page', output: { format: 'iife', entryFileNames: 'page.js' } },
    },
  });
  writeFileSync(
    join(folder, 'index.html'),
    '<!doctype html><title>Bare</title><script defer src="page.js"></script>',
  );
  return stage.bare(`--page=file://${folder}/index.html`);
}
