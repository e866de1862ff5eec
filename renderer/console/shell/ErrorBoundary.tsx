import { Component, type ReactNode } from 'react';
import { Title } from '../../kit/parts/Title.tsx';
import { navigate } from './navigation.ts';

/** Replaces a screen that threw while rendering, which would otherwise leave the window empty. */
export class ErrorBoundary extends Component<{ children: ReactNode }, { failed: boolean }> {
  override state = { failed: false };

  static getDerivedStateFromError(): { failed: boolean } {
    return { failed: true };
  }

  override render(): ReactNode {
    if (!this.state.failed) return this.props.children;
    const restart = (): void => {
      navigate({ screen: 'add-account' });
      this.setState({ failed: false });
    };
    return (
      <main className="stage">
        <Title>This screen could not be shown</Title>
        <p className="muted">Your accounts are unharmed. If it happens again, restart the app.</p>
        <button className="primary" onClick={restart}>
          Back to the start
        </button>
      </main>
    );
  }
}
