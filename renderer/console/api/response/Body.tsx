import { useCallback, useEffect, useState, type ReactNode } from 'react';
import type { Responded } from '../request-store.ts';
import { hexLines, textLines, type Lines } from '../viewer/lines.ts';
import { inSlices, type Task } from '../viewer/slices.ts';
import type { Links } from '../viewer/tokens.ts';
import { Viewer } from '../viewer/Viewer.tsx';
import { decodeAs } from './decode.ts';

interface Props {
  call: Responded;
  links: Links;
  /** These buttons go under the content. */
  children: ReactNode;
}

function Placeholder({ content, children }: { content: ReactNode; children: ReactNode }): ReactNode {
  return (
    <>
      <div className="placeholder">{content}</div>
      <div className="actions response-foot">{children}</div>
    </>
  );
}

function Picture({ bytes, type }: { bytes: Uint8Array; type: string }): ReactNode {
  const [broken, setBroken] = useState(false);
  const show = useCallback(
    (image: HTMLImageElement) => {
      const address = URL.createObjectURL(new Blob([bytes as Uint8Array<ArrayBuffer>], { type }));
      image.src = address;
      return () => URL.revokeObjectURL(address);
    },
    [bytes, type],
  );
  if (broken) return 'This picture is damaged, or not of the type that the API named.';
  return <img ref={show} alt="What the API sent" onError={() => setBroken(true)} />;
}

function eventCount({ count, dropped }: { count: number; dropped: number }): string {
  const all = `${count.toLocaleString()} ${count === 1 ? 'event' : 'events'}`;
  return dropped > 0 ? `The last ${(count - dropped).toLocaleString()} of ${all}` : all;
}

export function Body({ call, links, children }: Props): ReactNode {
  const { content, response, step } = call;
  const instead = (shown: ReactNode): ReactNode => <Placeholder content={shown}>{children}</Placeholder>;
  switch (content.kind) {
    case 'events':
      if (content.count === 0)
        return instead(
          step === 'streaming'
            ? 'The stream is open, and no event has come yet.'
            : 'The stream had no events.',
        );
      return (
        <Viewer
          key="events"
          lines={content.lines}
          links={links}
          following
          tools={<span className="muted small event-count">{eventCount(content)}</span>}
        >
          {children}
        </Viewer>
      );
    case 'text':
      return (
        <Viewer lines={content.lines} links={links}>
          {children}
        </Viewer>
      );
    case 'picture':
      return instead(<Picture bytes={response.body} type={content.type} />);
    case 'file':
      return instead('This is neither text nor a picture. Save it to open it in another app.');
    case 'empty':
      return instead('The response has no content.');
  }
}

/** Bytes that are not UTF-8 text have no faithful form but hexadecimal. */
function* rawLines(bytes: Uint8Array, hex: boolean): Task<Lines> {
  try {
    const text = hex ? undefined : yield* decodeAs(bytes, 'utf-8', true);
    if (text && !text.slice(0, 1024).includes('\0')) return yield* textLines(text);
  } catch {
    // The dump below shows them.
  }
  return hexLines(bytes);
}

/** Shows the body as it came, with no formatting and with its escapes. */
export function RawBody({ call, links, children }: Props): ReactNode {
  const { body } = call.response;
  const [hex, setHex] = useState(false);
  const [lines, setLines] = useState<Lines>();
  useEffect(() => {
    const work = new AbortController();
    void inSlices(rawLines(body, hex), work.signal).then((made) => made && setLines(made));
    return () => work.abort();
  }, [body, hex]);

  if (!lines) return <Placeholder content={<span className="spinner" />}>{children}</Placeholder>;
  const choice = (hex || lines.syntax !== 'hex') && (
    <button className="quiet compact" aria-pressed={hex} onClick={() => setHex(!hex)}>
      Hex
    </button>
  );
  return (
    <Viewer lines={lines} links={links} tools={choice}>
      {children}
    </Viewer>
  );
}
