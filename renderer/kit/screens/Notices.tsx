import { useLayoutEffect, useSyncExternalStore, type ReactNode } from 'react';
import { splitMessage } from '../../../shared/errors.ts';
import { useAccount, useFoyer } from '../hooks.ts';
import { messages, report, showMessage, wordsFor } from '../messages.ts';
import { Banner } from '../parts/Banner.tsx';
import { onDemand } from '../parts/on-demand.tsx';
import { createStore } from '../parts/store.ts';
import { setUpFault } from '../state.ts';
import { FailureActions, type FailureHelp } from './Failure.tsx';
import { StatusBanner } from './StatusBanner.tsx';

interface Props extends FailureHelp {
  /** These are the window's own banners. */
  children?: ReactNode;
}

const UpdateLine = onDemand(async () => (await import('./UpdateLine.tsx')).UpdateLine);

/** Counts the `Notices` that the window has placed itself. */
const placed = createStore({ count: 0 });

/** Offers a new version. It is part of `Notices`, and is empty while there is none. */
export function UpdateNotice(): ReactNode {
  const { update } = useFoyer();
  return update && <UpdateLine update={update} />;
}

const discard = (): void =>
  void report(window.foyer.discardUnreadableAccounts(), () => 'The unreadable accounts are discarded.');
const discardButton = <button onClick={discard}>Discard them…</button>;

function NoticeList({ failureActions, failureText, children }: Props): ReactNode {
  const { notices } = useFoyer();
  const { message, announcement } = useSyncExternalStore(messages.subscribe, messages.get);
  const { action, providerId, field } = message ?? {};
  const words = (text: string, id?: string): string =>
    failureText && (id ?? splitMessage(text).advice)
      ? failureText(wordsFor(text, id), id ?? '')
      : wordsFor(text, id);
  return (
    <>
      <div className="foyer notices" aria-live="polite">
        {message && (
          <Banner
            tone={message.tone}
            title={message.title}
            actions={
              (action ?? providerId) && (
                <>
                  {action && <button onClick={action.run}>{action.label}</button>}
                  {providerId && (
                    <FailureActions
                      {...{ providerId, field, failureActions }}
                      message={message.text}
                      retry={action?.run}
                    />
                  )}
                </>
              )
            }
            onDismiss={() => showMessage(undefined)}
          >
            {words(message.text, providerId)}
          </Banner>
        )}
        {children}
        <UpdateNotice />
        {notices.map(({ code, message: text, providerId: id, field: key }) => (
          <Banner
            key={code + text}
            tone="warning"
            actions={code === 'vault_unreadable' ? discardButton : id && key && failureActions?.(id, key)}
            onDismiss={code === setUpFault ? undefined : () => void window.foyer.dismissNotice({ code })}
          >
            {words(text, id)}
          </Banner>
        ))}
      </div>
      <p className="foyer announcer" role="status">
        <span className="unseen">{announcement}</span>
      </p>
    </>
  );
}

/** Shows the app's notices and how the latest action ended, at the place where it is rendered. */
export function Notices(props: Props): ReactNode {
  useLayoutEffect(() => {
    placed.update({ count: placed.get().count + 1 });
    return () => placed.update({ count: placed.get().count - 1 });
  }, []);
  return <NoticeList {...props} />;
}

/** Shows that the account is offline, and the notices too unless the window has placed them itself. */
export function DefaultNotices(): ReactNode {
  const account = useAccount();
  const { count } = useSyncExternalStore(placed.subscribe, placed.get);
  const offline = account?.status === 'offline' && <StatusBanner account={account} />;
  if (count === 0) return <NoticeList>{offline}</NoticeList>;
  return (
    <div className="foyer notices" aria-live="polite">
      {offline}
    </div>
  );
}
