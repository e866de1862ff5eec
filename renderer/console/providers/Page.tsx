import type { ReactNode } from 'react';
import { Icon } from '../../kit/parts/Icon.tsx';
import { Title } from '../../kit/parts/Title.tsx';
import { navigate } from '../shell/navigation.ts';

export const toSignIn = { label: 'Back to sign-in', run: () => navigate({ screen: 'home' }) };
export const toProviders = { label: 'All providers', run: () => navigate({ screen: 'providers' }) };

interface Props {
  title: ReactNode;
  back?: { label: string; run: () => void };
  action?: ReactNode;
  children: ReactNode;
}

export function Page({ title, back, action, children }: Props): ReactNode {
  return (
    <div className="page">
      <header className="page-head">
        {back && (
          <div className="back">
            <button className="link" onClick={back.run}>
              <Icon name="back" />
              {back.label}
            </button>
          </div>
        )}
        <Title>{title}</Title>
        {action}
      </header>
      {children}
    </div>
  );
}
