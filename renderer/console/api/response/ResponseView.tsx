import { useState, type ReactNode } from 'react';
import { Banner } from '../../../kit/parts/Banner.tsx';
import { Icon } from '../../../kit/parts/Icon.tsx';
import { Tabs } from '../../../kit/parts/Tabs.tsx';
import { CopyButton } from '../../../kit/parts/CopyButton.tsx';
import { Fact } from '../../Fact.tsx';
import type { Call, Responded } from '../request-store.ts';
import { withLinks, type Links } from '../viewer/tokens.ts';
import { Body, RawBody } from './Body.tsx';
import { suggestedName } from './content.ts';
import { durationText, sizeText, statusText, statusTone } from './format.ts';

interface Props {
  call: Call & Responded;
  links: Links;
  onStop: () => void;
  onPreviousPage?: () => void;
  onNextPage?: () => void;
}

function Saved({ name }: { name: string }): ReactNode {
  const [failure, setFailure] = useState<string>();
  async function show(): Promise<void> {
    const result = await window.foyer.showInFolder({ name });
    setFailure(result.ok ? undefined : result.error.message);
  }
  return (
    <Banner
      tone={failure ? 'error' : 'success'}
      actions={<button onClick={() => void show()}>Show in folder</button>}
    >
      {failure ?? (
        <>
          Saved as <bdi>{name}</bdi>.
        </>
      )}
    </Banner>
  );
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

export function ResponseView({ call, links, onStop, onPreviousPage, onNextPage }: Props): ReactNode {
  const { response, content, action, size, step } = call;
  const { status, headers, body, file } = response;
  const [tab, setTab] = useState<'content' | 'raw' | 'headers'>('content');
  const [saved, setSaved] = useState<{ name: string } | { message: string }>();
  const downloaded = action.kind === 'download' && file;

  async function save(): Promise<void> {
    const result = await window.foyer.saveFile({
      body: body.slice(),
      suggestedName: suggestedName(response, call.draft.url),
    });
    if (result.ok || result.error.code !== 'cancelled') setSaved(result.ok ? result.value : result.error);
  }

  const figures = (
    <p className="figures">
      <span className={`badge ${statusTone(status)}`}>{statusText(status)}</span>
      {/* A transfer's time would include the user's own, spent in the file dialog. */}
      {action.kind === 'request' && step === 'completed' && <span>{durationText(call.milliseconds)}</span>}
      <span>{sizeText(size)}</span>
      {call.interrupted?.code === 'cancelled' && <span>Stopped</span>}
      {step === 'streaming' && (
        <button className="compact" onClick={onStop}>
          Stop
        </button>
      )}
    </p>
  );

  const buttons = (
    <>
      {body.length > 0 && (
        <button className={content.kind === 'file' ? 'primary' : undefined} onClick={() => void save()}>
          {content.kind === 'events' && body.length < size
            ? `Save the first ${sizeText(body.length)}…`
            : 'Save as…'}
        </button>
      )}
      {onPreviousPage && (
        <button onClick={onPreviousPage}>
          <Icon name="back" />
          Previous page
        </button>
      )}
      {onNextPage && (
        <button onClick={onNextPage}>
          Next page
          <Icon name="next" />
        </button>
      )}
    </>
  );

  return (
    <>
      {downloaded && <Saved name={file.name} />}
      {saved &&
        ('name' in saved ? (
          <Saved key={saved.name} name={saved.name} />
        ) : (
          <Banner tone="error">{saved.message}</Banner>
        ))}
      <div className="card response-view">
        <Tabs
          label="Parts of the response"
          look="pills"
          tabs={[
            { key: 'content', label: 'Content' },
            ...(body.length > 0 ? [{ key: 'raw' as const, label: 'Raw' }] : []),
            { key: 'headers', label: 'Response headers' },
          ]}
          selected={tab}
          onSelect={setTab}
          aside={figures}
        >
          {tab === 'headers' && <Headers headers={headers} links={links} />}
          {tab === 'raw' && (
            <RawBody call={call} links={links}>
              {buttons}
            </RawBody>
          )}
          {tab === 'content' &&
            (downloaded ? (
              <p className="placeholder">The content is in the file.</p>
            ) : (
              <Body call={call} links={links}>
                {buttons}
              </Body>
            ))}
        </Tabs>
      </div>
    </>
  );
}
