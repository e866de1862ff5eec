import type { CSSProperties, ReactNode } from 'react';
import { initials } from './names.ts';
import { Picture } from './Picture.tsx';

interface Props {
  name: string;
  picture?: string;
  shape?: 'round' | 'tile';
}

/** The same name always gets the same colour, which tells entries with one initial apart. */
function hueOf(name: string): number {
  return Array.from(name.slice(0, 40)).reduce((hue, letter) => (hue * 31 + letter.charCodeAt(0)) % 359, 0);
}

/** An avatar always stands beside the written name, so it is hidden from screen readers. */
export function Avatar({ name, picture, shape = 'round' }: Props): ReactNode {
  return (
    <span
      className={`avatar ${shape}`}
      data-initials={initials(name, shape === 'tile' ? 1 : 2)}
      style={{ '--hue': hueOf(name) } as CSSProperties}
      aria-hidden
    >
      {picture && <Picture src={picture} alt="" />}
    </span>
  );
}
