// These come first, so that main opens the vault and reads the saved place while React's own code runs.
import './kit/state.ts';
import './console/shell/drafts.ts';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { onShortcut } from './console/shell/shortcuts.ts';
import { Console } from './screens.ts';

const root = createRoot(document.getElementById('root') as HTMLElement);
// The first state usually comes with the page, so the first paint need not wait for React's scheduler.
flushSync(() => root.render(<Console />));
document.addEventListener('keydown', onShortcut);
