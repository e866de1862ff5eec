import './shell.css';
import { useEffect, useRef, useSyncExternalStore, type ReactNode } from 'react';
import type { State } from '../../shared/views.ts';
import { onDemand } from '../parts/on-demand.tsx';
import { ChooseProvider } from '../sign-in/ChooseProvider.tsx';
import { Waiting } from '../sign-in/Waiting.tsx';
import { AccountScreen } from './AccountScreen.tsx';
import { Messages } from './Messages.tsx';
import { navigation } from './navigation.ts';
import { Opening } from './Opening.tsx';
import { existingPlace, type Place } from './place.ts';
import { Sidebar } from './Sidebar.tsx';

const SetUp = onDemand(async () => (await import('../providers/SetUp.tsx')).SetUp);

function Screen({ state, place }: { state: State; place: Place }): ReactNode {
  if ('accountId' in place) {
    const account = state.accounts.find(({ id }) => id === place.accountId);
    return account && <AccountScreen state={state} account={account} tab={place.screen} />;
  }
  if (place.screen === 'add-account') return <ChooseProvider state={state} />;
  return <SetUp state={state} place={place} />;
}

function Ready({ state }: { state: State }): ReactNode {
  const {
    leftSignIn,
    message,
    announcement,
    place: wanted,
  } = useSyncExternalStore(navigation.subscribe, navigation.get);
  const place = existingPlace(wanted, state);
  const pending = leftSignIn ? null : state.pending;
  const screenKey = pending ? 'waiting' : 'accountId' in place ? place.accountId : place.screen;

  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    main.current?.scrollTo(0, 0);
  }, [screenKey, message]);

  return (
    <div className="app">
      {state.accounts.length > 0 && <Sidebar state={state} place={pending ? undefined : place} />}
      <main ref={main}>
        <Messages state={state} message={message} showPending={leftSignIn} />
        {pending ? (
          <Waiting state={state} pending={pending} />
        ) : (
          <Screen key={screenKey} state={state} place={place} />
        )}
        <p className="unseen" role="status">
          {announcement}
        </p>
      </main>
    </div>
  );
}

export function App({ state }: { state: State }): ReactNode {
  return state.storage === 'opening' ? <Opening name={state.product.name} /> : <Ready state={state} />;
}
