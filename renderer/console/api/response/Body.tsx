import { useCallback, useEffect, useState, type ReactNode } from 'react';
import type { Call, Responded } from '../request-store.ts';
import { hexLines, textLines, type Lines } from '../viewer/lines.ts';
import { inSlices, type Task } from '../viewer/slices.ts';
import type { Links } from '../viewer/tokens.ts';
import { Viewer } from '../viewer/Viewer.tsx';
import { decodeAs } from './decode.ts';

interface Props {
  call: Call & Responded;
  links: Links;
  /** With this, the body is shown as it came, with no formatting and with its escapes. */
  raw: boolean;
  /** These buttons go under the content. */
  children: ReactNode;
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

/** Gives what stands in the place of a body that has no lines. */
function substitute({ content, response, step, action }: Call & Responded): ReactNode {
  if (action === 'download' && response.file) return 'The content is in the file.';
  if (content.kind === 'picture') return <Picture bytes={response.body} type={content.type} />;
  if (content.kind === 'file')
    return 'This is neither text nor a picture. Save it to open it in another app.';
  if (content.kind !== 'events') return 'The response has no content.';
  return step === 'streaming'
    ? 'The stream is open, and no event has come yet.'
    : 'The stream had no events.';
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

export function Body({ call, links, raw, children }: Props): ReactNode {
  const { content, response } = call;
  const [hex, setHex] = useState(false);
  const [asItCame, setAsItCame] = useState<Lines>();
  useEffect(() => {
    const work = new AbortController();
    if (raw)
      void inSlices(rawLines(response.body, hex), work.signal).then((made) => made && setAsItCame(made));
    return () => work.abort();
  }, [raw, response.body, hex]);

  const events = !raw && content.kind === 'events' && content.count > 0 && content;
  const lines = raw ? asItCame : content.kind === 'text' ? content.lines : events && events.lines;
  if (!lines) {
    return (
      <>
        <div className="placeholder">{raw ? <span className="spinner" /> : substitute(call)}</div>
        <div className="actions response-foot">{children}</div>
      </>
    );
  }
  const hexChoice = raw && (hex || lines.syntax !== 'hex') && (
    <button className="quiet compact" aria-pressed={hex} onClick={() => setHex(!hex)}>
      Hex
    </button>
  );
  const tools = events ? <span className="muted small event-count">{eventCount(events)}</span> : hexChoice;
  return (
    <Viewer key={content.kind} lines={lines} links={links} following={Boolean(events)} tools={tools}>
      {children}
    </Viewer>
  );
}
