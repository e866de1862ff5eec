import { useMemo, useState, type ReactNode } from 'react';
import { Banner } from '../../../kit/parts/Banner.tsx';
import { Icon } from '../../../kit/parts/Icon.tsx';
import { Tabs } from '../../../kit/parts/Tabs.tsx';
import { CopyButton } from '../../../kit/parts/CopyButton.tsx';
import { Fact } from '../../Fact.tsx';
import { orShowFailure } from '../../failure.ts';
import { cancel, send, type RequestStore, type Responded } from '../request-store.ts';
import { absolute, isInside } from '../request/address.ts';
import { draftForLink, type Draft } from '../request/draft.ts';
import { withLinks, type Links } from '../viewer/tokens.ts';
import { ResponseAdvice, type CallProps } from './Advice.tsx';
import { Body } from './Body.tsx';
import { suggestedName } from './content.ts';
import { durationText, sizeText, statusText, statusTone } from './format.ts';
import { pageRequest } from './paging.ts';
import { Sent, SentLine } from './Sent.tsx';

/** A link inside the account's APIs is fetched in the window, and any other https link opens in the browser. */
function linksFor({ apis }: CallProps['account'], store: RequestStore, from: Draft): Links {
  return {
    resolve(text) {
      const url = URL.parse(text, absolute(from.url, apis))?.href;
      return url && (isInside(url, apis) || /^https:\/\//i.test(text)) ? url : undefined;
    },
    follow(url) {
      if (isInside(url, apis)) void send(store, 'request', draftForLink(from, url));
      else void orShowFailure(window.foyer.openLink({ url }));
    },
  };
}

function Headers({ headers, links }: { headers: Record<string, string>; links: Links }): ReactNode {
  const entries = Object.entries(headers);
  const tokens = (name: string, value: string): ReturnType<typeof withLinks> =>
    name.endsWith('location') ? [{ text: value, link: links.resolve(value) }] : withLinks(value, links);
  return (
    <>
      <dl className="facts mono">
        {entries.map(([name, value]) => (
          <Fact key={name} name={name}>
            {tokens(name, value).map(({ text, link }, index) =>
              link ? (
                <button key={index} className="link" onClick={() => links.follow(link)}>
                  {text}
                </button>
              ) : (
                text
              ),
            )}
          </Fact>
        ))}
      </dl>
      <div className="actions response-foot">
        <CopyButton
          className="quiet compact"
          text={() => entries.map((entry) => entry.join(': ')).join('\n')}
        >
          Copy all
        </CopyButton>
      </div>
    </>
  );
}

function Paging({ account, store, call }: CallProps<Responded>): ReactNode {
  const { draft, earlierPages, response, content } = call;
  if (call.action !== 'request') return null;
  const json = content.kind === 'text' ? content.json : undefined;
  const page = { draft, apis: account.apis, link: response.headers.link, json };
  const next = response.status < 300 && pageRequest(page, 'next');
  const previous = earlierPages.at(-1) ?? (response.status < 300 && pageRequest(page, 'previous'));
  return (
    <>
      {previous && (
        <button
          name="previous"
          onClick={() => void send(store, 'request', previous, earlierPages.slice(0, -1))}
        >
          <Icon name="back" />
          Previous page
        </button>
      )}
      {next && (
        <button name="next" onClick={() => void send(store, 'request', next, [...earlierPages, draft])}>
          Next page
          <Icon name="next" />
        </button>
      )}
    </>
  );
}

export function ResponseView(props: CallProps<Responded>): ReactNode {
  const { account, store, call } = props;
  const { draft, response, content, action, size, step } = call;
  const { status, headers, body, file } = response;
  const links = useMemo(() => linksFor(account, store, draft), [account, store, draft]);
  const [tab, setTab] = useState<'content' | 'raw' | 'headers' | 'sent'>('content');
  const [saved, setSaved] = useState(action === 'download' ? file?.name : undefined);

  async function save(): Promise<void> {
    const input = { body: body.slice(), suggestedName: suggestedName(response, draft.url) };
    setSaved((await orShowFailure(window.foyer.saveFile(input)))?.value.name ?? saved);
  }
  const show = (name: string): void => void orShowFailure(window.foyer.showInFolder({ name }));

  const figures = (
    <div className="figures">
      <SentLine {...props} />
      <span className={`badge ${statusTone(status)}`}>{statusText(status)}</span>
      {/* A transfer's time would include the user's own, spent in the file dialog. */}
      {action === 'request' && step === 'completed' && <span>{durationText(call.milliseconds)}</span>}
      <span>{sizeText(size)}</span>
      {call.interrupted?.code === 'cancelled' && <span>Stopped</span>}
      {step === 'streaming' && (
        <button className="compact" onClick={() => cancel(store)}>
          Stop
        </button>
      )}
    </div>
  );

  return (
    <>
      <ResponseAdvice {...props} />
      {saved && (
        <Banner tone="success" actions={<button onClick={() => show(saved)}>Show in folder</button>}>
          Saved as <bdi>{saved}</bdi>.
        </Banner>
      )}
      <div className="card response-view">
        <Tabs
          label="Parts of the response"
          look="pills"
          tabs={[
            { key: 'content', label: 'Content' },
            ...(body.length > 0 ? [{ key: 'raw' as const, label: 'Raw' }] : []),
            { key: 'headers', label: 'Response headers' },
            { key: 'sent', label: 'Sent' },
          ]}
          selected={tab}
          onSelect={setTab}
          aside={figures}
        >
          {tab === 'headers' && <Headers headers={headers} links={links} />}
          {tab === 'sent' && <Sent {...props} />}
          {(tab === 'content' || tab === 'raw') && (
            <Body key={tab} call={call} links={links} raw={tab === 'raw'}>
              {body.length > 0 && (
                <button
                  className={content.kind === 'file' ? 'primary' : undefined}
                  onClick={() => void save()}
                >
                  {content.kind === 'events' && body.length < size
                    ? `Save the first ${sizeText(body.length)}…`
                    : 'Save as…'}
                </button>
              )}
              <Paging {...props} />
            </Body>
          )}
        </Tabs>
      </div>
    </>
  );
}
