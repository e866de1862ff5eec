// Tells the person what to do next after a call that failed, or whose response asks for something.
import type { ReactNode } from 'react';
import { missingConsent } from '../../../../shared/base-url.ts';
import type { Failure } from '../../../../shared/errors.ts';
import type { Account, StepUp } from '../../../../shared/views.ts';
import { Banner } from '../../../kit/parts/Banner.tsx';
import { wordsFor } from '../../../kit/messages.ts';
import { inFormWords } from '../../providers/settings.ts';
import { signInAs } from '../../shell/navigation.ts';
import { AddApi } from '../AddApi.tsx';
import { interruptions, send, type Call, type RequestStore, type Responded } from '../request-store.ts';
import { absolute, isInside, meantAddress } from '../request/address.ts';
import { retryTime, sizeText } from './format.ts';

export interface CallProps<Step = unknown> {
  account: Account;
  store: RequestStore;
  call: Call & Step;
}

export function SendAgain({ store, call }: CallProps): ReactNode {
  return (
    <button
      className={call.step === 'ready-again' ? 'primary' : undefined}
      onClick={() => void send(store, call.action, call.draft, call.earlierPages)}
    >
      Send again
    </button>
  );
}

/** Offers the address that was probably meant, if there is one. */
function correction({ account, store, call }: CallProps): ReactNode {
  const url = meantAddress(call.draft.url, account.apis);
  return (
    url && (
      <button className="wrapping" onClick={() => void send(store, call.action, { ...call.draft, url })}>
        Send to {url}
      </button>
    )
  );
}

/** Beside that, offers to allow an address that is on the host of one of the account's APIs. */
function OutsideTheApis(props: CallProps): ReactNode {
  const { account, call } = props;
  const url = URL.parse(absolute(call.draft.url, account.apis) ?? '');
  const onHost = account.apis.some((api) => URL.parse(api)?.origin === url?.origin);
  const addable = url && onHost && !isInside(url.href, account.apis);
  return (
    <>
      {correction(props)}
      {addable && <AddApi account={account} address={url.origin + url.pathname} />}
    </>
  );
}

const signInToContinue = (account: Account, stepUp: StepUp): ReactNode => (
  <button className="primary" onClick={() => signInAs(account, 'api', stepUp)}>
    Sign in to continue
  </button>
);

export function FailureAdvice(props: CallProps<{ error: Failure }>): ReactNode {
  const { account, store, call } = props;
  const { code, message } = call.error;
  const consent = account.status === 'active' && missingConsent(account, call.draft.url);
  let action: ReactNode;
  if (interruptions.includes(code)) action = <SendAgain {...props} />;
  else if (code === 'not_allowed') action = <OutsideTheApis {...props} />;
  else if (consent) action = signInToContinue(account, consent);
  else if (code === 'too_large' && call.action === 'request' && call.draft.method === 'GET') {
    action = <button onClick={() => void send(store, 'download', call.draft)}>Download to a file…</button>;
  }
  return (
    <Banner tone={code === 'cancelled' ? 'info' : 'error'} actions={action}>
      {message === account.statusMessage
        ? 'The call failed, for the reason given above.'
        : inFormWords(wordsFor(message, account.providerId))}
    </Banner>
  );
}

function describeStepUp({ scopes, acrValues, maxAge }: StepUp): string {
  const parts = [
    scopes?.length ? `the ${scopes.length > 1 ? 'scopes' : 'scope'} ${scopes.join(' ')}` : '',
    acrValues?.length ? `a stronger sign-in (${acrValues.join(' or ')})` : '',
    maxAge === undefined ? '' : 'a more recent sign-in',
  ];
  return parts.filter(Boolean).join(' and ') || 'a new sign-in';
}

export function ResponseAdvice(props: CallProps<Responded>): ReactNode {
  const { account, call } = props;
  const { status, headers, stepUp, file, chunked } = call.response;
  const retryAt = status >= 400 ? retryTime(headers['retry-after'], call.receivedAt) : undefined;
  const corrected = status === 404 && correction(props);
  const again = <SendAgain {...props} />;

  return (
    <>
      {stepUp && (
        <Banner tone="warning" title="The API asks for more" actions={signInToContinue(account, stepUp)}>
          This call needs {describeStepUp(stepUp)}. Your request is kept meanwhile.
        </Banner>
      )}
      {retryAt !== undefined && (
        <Banner tone="warning" actions={again}>
          The API asks you to wait until{' '}
          {new Date(retryAt).toLocaleString(undefined, {
            dateStyle: retryAt - call.receivedAt > 3_600_000 ? 'medium' : undefined,
            timeStyle: 'medium',
          })}{' '}
          before you try again.
        </Banner>
      )}
      {corrected && (
        <Banner tone="info" actions={corrected}>
          The address repeats a part of the API’s base.
        </Banner>
      )}
      {call.interrupted && call.interrupted.code !== 'cancelled' && (
        <Banner tone="error" title="The stream broke off" actions={again}>
          {call.interrupted.message}
        </Banner>
      )}
      {file && call.action === 'upload' && (
        <Banner tone="success">
          Uploaded <bdi>{file.name}</bdi> ({sizeText(file.bytes)}).
        </Banner>
      )}
      {chunked && (
        <Banner tone="warning" title="The file was sent in chunks">
          It is too large to send with a Content-Length, and some servers then store an empty file. Check what
          arrived, or send it in pieces.
        </Banner>
      )}
    </>
  );
}
