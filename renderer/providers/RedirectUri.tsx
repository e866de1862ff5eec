import { useRef, useState, type ReactNode } from 'react';

export function RedirectUri({ uri }: { uri: string }): ReactNode {
  const text = useRef<HTMLElement>(null);
  const [copied, setCopied] = useState(false);

  function copy(): void {
    if (text.current) getSelection()?.selectAllChildren(text.current);
    // The window has no clipboard permission. This is the Edit menu's Copy, which needs only a click.
    setCopied(document.execCommand('copy'));
  }

  return (
    <p className="row-note redirect small">
      <span className="muted">Redirect URI</span>
      <code ref={text}>{uri}</code>
      <button className="link" aria-live="polite" onClick={copy} onBlur={() => setCopied(false)}>
        {copied ? 'Copied' : 'Copy'}
      </button>
    </p>
  );
}
