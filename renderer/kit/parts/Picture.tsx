import { useEffect, useRef, useState, type CSSProperties, type ReactNode } from 'react';
import { hasBridge, inOwnWindow } from '../page.ts';

interface Props {
  /** An account's `profile.picture`, or an address from `apiPicture`. */
  src: string;
  alt: string;
  className?: string;
  style?: CSSProperties;
  /** This stands in for a picture that could not be loaded. */
  fallback?: ReactNode;
}

async function draw(canvas: HTMLCanvasElement, url: string, signal: AbortSignal): Promise<void> {
  const callId = `picture-${Math.random()}`;
  signal.addEventListener('abort', () => void window.foyer.cancelRequest({ callId }));
  const result = await window.foyer.readPicture({ url, callId });
  if (!result.ok) throw new Error(result.error.message);
  const bitmap = await createImageBitmap(new Blob([result.value.body as Uint8Array<ArrayBuffer>]));
  Object.assign(canvas, { width: bitmap.width, height: bitmap.height });
  canvas.getContext('bitmaprenderer')?.transferFromImageBitmap(bitmap);
}

/** A canvas needs no scheme and no `img-src`, so it works under any app's content policy. */
function Loaded({ src, alt, fallback = alt, ...looks }: Props): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [failed, setFailed] = useState(!hasBridge());
  useEffect(() => {
    const element = canvas.current;
    if (!element) return undefined;
    const gone = new AbortController();
    const observer = new IntersectionObserver((entries) => {
      if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
      observer.disconnect();
      draw(element, src, gone.signal).catch(() => gone.signal.aborted || setFailed(true));
    });
    observer.observe(element);
    return () => {
      observer.disconnect();
      gone.abort();
    };
  }, [src]);

  if (failed) return fallback;
  if (inOwnWindow)
    return <img src={src} alt={alt} loading="lazy" onError={() => setFailed(true)} {...looks} />;
  return (
    <canvas ref={canvas} width={0} height={0} role="img" aria-label={alt} aria-hidden={!alt} {...looks} />
  );
}

/** Shows a picture that may need the account's token. It loads once it is in view. */
export function Picture(props: Props): ReactNode {
  return <Loaded key={props.src} {...props} />;
}
