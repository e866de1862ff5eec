import type { ReactNode } from 'react';
import { CopyButton } from '../../kit/parts/CopyButton.tsx';

export function RedirectUri({ uri }: { uri: string }): ReactNode {
  return (
    <p className="row-note redirect small">
      <span className="muted">Redirect URI</span>
      <code>{uri}</code>
      <CopyButton className="link" text={uri}>
        Copy
      </CopyButton>
    </p>
  );
}
