import type { ReactNode } from 'react';
import { inOwnWindow } from '../page.ts';

const ring = 'M8 1.75a6.25 6.25 0 1 0 0 12.5 6.25 6.25 0 0 0 0-12.5z';

const paths = {
  plus: 'M8 3v10M3 8h10',
  close: 'M4 4l8 8M12 4l-8 8',
  menu: 'M2.5 4h11M2.5 8h11M2.5 12h11',
  back: 'M10 3.5L5.5 8l4.5 4.5',
  next: 'M6 3.5L10.5 8 6 12.5',
  down: 'M4 6l4 4 4-4',
  check: 'M3.5 8.5l3 3 6-7',
  pin: 'M5.5 2h5l-.5 4.5 2.25 3h-8.5L6 6.5zM8 9.5V14',
  sliders:
    'M2 5h6m3.5 0H14M2 11h2.5M8 11h6M9.75 3.25a1.75 1.75 0 1 0 0 3.5 1.75 1.75 0 0 0 0-3.5zM6.25 9.25a1.75 1.75 0 1 0 0 3.5 1.75 1.75 0 0 0 0-3.5z',
  browser:
    'M3 2.75h10c.7 0 1.25.55 1.25 1.25v8c0 .7-.55 1.25-1.25 1.25H3c-.7 0-1.25-.55-1.25-1.25V4c0-.7.55-1.25 1.25-1.25zM1.75 6h12.5',
  lock: 'M4 7h8c.55 0 1 .45 1 1v5c0 .55-.45 1-1 1H4c-.55 0-1-.45-1-1V8c0-.55.45-1 1-1zM5.25 7V4.75a2.75 2.75 0 0 1 5.5 0V7',
  info: `${ring}M8 7.5V11M8 5.1v.1`,
  success: `${ring}M5.4 8.2l1.8 1.8 3.4-3.8`,
  warning: 'M8 2.2l6.4 11.3H1.6zM8 6.5v3M8 11.5v.1',
  error: `${ring}M8 4.8v3.7M8 10.9v.1`,
};

export type IconName = keyof typeof paths;

export function Icon({ name }: { name: IconName }): ReactNode {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={paths[name]} />
    </svg>
  );
}

/** Shows the product's icon, which the main process serves from the bundle. */
export function ProductIcon(): ReactNode {
  return inOwnWindow && <img className="mark" src="/icon.png" alt="" decoding="async" />;
}
