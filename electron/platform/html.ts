// What the pages that main writes itself have in common. They need no file beside the bundle.

export const escapeHtml = (text: string): string =>
  text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

export const palette = `
:root{color-scheme:light dark;--page:#f4f6f6;--card:#fff;--text:#17201f;--soft:#52605e;--line:#dde3e2}
@media(prefers-color-scheme:dark){:root{--page:#14181b;--card:#1c2226;--text:#e8edec;--soft:#a3b0ae;--line:#2f383d}}`;
