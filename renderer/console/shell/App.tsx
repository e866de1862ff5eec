import { Notices, useFoyer } from '../../kit/react.ts';
import './shell.css';
import { useEffect, useRef, useSyncExternalStore, type ReactNode } from 'react';
import type { State } from '../../../shared/views.ts';
import { messages } from '../../kit/messages.ts';
import { Banner } from '../../kit/parts/Banner.tsx';
import { Icon } from '../../kit/parts/Icon.tsx';
import { providerName } from '../../kit/parts/names.ts';
import { onDemand } from '../../kit/parts/on-demand.tsx';
import { ChooseProvider } from '../../kit/screens/ChooseProvider.tsx';
import { KeyringWait } from '../../kit/screens/KeyringWait.tsx';
import { PendingSignIn } from '../../kit/screens/PendingSignIn.tsx';
import { failureHelp } from '../providers/failure-help.tsx';
import { AccountScreen } from './AccountScreen.tsx';
import { saveDraft, useDraftsLoaded } from './drafts.ts';
import { ErrorBoundary } from './ErrorBoundary.tsx';
import { currentRoute, navigate, navigation } from './navigation.ts';
import { toReturnTo, type Route } from './route.ts';
import { Sidebar } from './Sidebar.tsx';

const SetUp = onDemand(async () => (await import('../providers/SetUp.tsx')).SetUp);
const SignInAdvice = onDemand(async () => (await import('../providers/SignInAdvice.tsx')).SignInAdvice);

function AddAccount({ state: { product, providers, accounts } }: { state: State }): ReactNode {
  return (
    <ChooseProvider
      returnTo={toReturnTo({ screen: 'add-account' })}
      canAddProvider={product.allowUserProviders}
    >
      {product.allowUserProviders && (
        <div className="actions">
          <button
            className={providers.length === 0 ? 'primary' : 'quiet'}
            onClick={() => navigate({ screen: 'add-provider' })}
          >
            <Icon name="plus" />
            Add provider
          </button>
          {accounts.length === 0 && providers.length > 0 && (
            <button className="quiet" onClick={() => navigate({ screen: 'providers' })}>
              <Icon name="sliders" />
              Providers
            </button>
          )}
        </div>
      )}
    </ChooseProvider>
  );
}

function Screen({ state, route }: { state: State; route: Route }): ReactNode {
  if ('accountId' in route) {
    const account = state.accounts.find(({ id }) => id === route.accountId);
    return account && <AccountScreen state={state} account={account} tab={route.screen} />;
  }
  return route.screen === 'add-account' ? (
    <AddAccount state={state} />
  ) : (
    <SetUp state={state} route={route} />
  );
}

function Ready({ state }: { state: State }): ReactNode {
  const { leftSignIn, route: moved } = useSyncExternalStore(navigation.subscribe, navigation.get);
  const { message } = useSyncExternalStore(messages.subscribe, messages.get);
  const route = currentRoute();
  useEffect(() => {
    // A start alone saves nothing, since on macOS the first save opens the Keychain.
    if (moved ?? state.lastSignIn)
      saveDraft('place', { route: toReturnTo(route), signInId: state.lastSignIn?.id });
  });
  const pending = leftSignIn ? null : state.pending;
  const screenKey = pending ? 'waiting' : 'accountId' in route ? route.accountId : route.screen;

  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    main.current?.scrollTo(0, 0);
  }, [screenKey, message]);

  return (
    <>
      {state.accounts.length > 0 && <Sidebar state={state} route={pending ? undefined : route} />}
      <main ref={main}>
        <Notices {...failureHelp} {...(route.screen === 'edit-provider' && { failureActions: undefined })}>
          {leftSignIn && state.pending && (
            <Banner
              tone="info"
              actions={<button onClick={() => navigation.update({ leftSignIn: false })}>Show sign-in</button>}
            >
              The sign-in to <bdi>{providerName(state, state.pending.providerId)}</bdi> is waiting for you.
            </Banner>
          )}
        </Notices>
        {pending ? (
          <PendingSignIn pending={pending} advice={<SignInAdvice providerId={pending.providerId} />} />
        ) : (
          <Screen key={screenKey} state={state} route={route} />
        )}
      </main>
    </>
  );
}

/** Shows the accounts, their API calls and the set-up of providers. */
export function Console(): ReactNode {
  const state = useFoyer();
  const placeKnown = useDraftsLoaded();
  return (
    <div className="foyer app" spellCheck={false}>
      {state.product.name && <title>{state.product.name}</title>}
      <ErrorBoundary>
        {state.storage === 'opening' || !placeKnown ? (
          <main>
            <KeyringWait />
          </main>
        ) : (
          <Ready state={state} />
        )}
      </ErrorBoundary>
    </div>
  );
}
