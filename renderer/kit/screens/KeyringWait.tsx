import { useEffect, type ReactNode } from 'react';
import { useFoyer } from '../hooks.ts';
import { Icon } from '../parts/Icon.tsx';
import { prepareTimes } from '../parts/Time.tsx';
import { setUpFault } from '../state.ts';

export function KeyringWait(): ReactNode {
  // The locale loads while the main process is busy opening the vault.
  useEffect(prepareTimes, []);
  const { product, notices } = useFoyer();
  if (notices.some(({ code }) => code === setUpFault)) return null;
  return (
    <div className="stage late" role="status">
      <span className="emblem">
        <Icon name="lock" />
      </span>
      <h1>Waiting for your keyring</h1>
      <p className="muted">
        {product.name || 'This app'} keeps your accounts under a key that the system holds. If the system asks
        you to unlock the keyring or to allow access, do that now. Its dialog may be behind this window.
      </p>
    </div>
  );
}
