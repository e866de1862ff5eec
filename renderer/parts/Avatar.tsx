import { useState, type ReactNode } from 'react';
import { initials } from './names.ts';

interface Props {
  name: string;
  picture?: string;
  shape?: 'round' | 'tile';
}

/** Always beside the name in words, so it says nothing to a screen reader. */
export function Avatar({ name, picture, shape = 'round' }: Props): ReactNode {
  const [broken, setBroken] = useState<string>();
  return (
    <span className={`avatar ${shape}`} data-initials={initials(name, shape === 'tile' ? 1 : 2)} aria-hidden>
      {picture && picture !== broken && <img src={picture} alt="" onError={() => setBroken(picture)} />}
    </span>
  );
}
