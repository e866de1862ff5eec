// What a page may do under each `policy` of the product file. Under both, scripts come only from the bundle.
import { pictureOrigin } from '../../../shared/pictures.ts';

export interface PagePolicy {
  policy?: 'strict' | 'web';
  /** Under `web`, the page may reach these by itself, with no token. */
  origins: string[];
}

/** Vite's development server needs its WebSocket, and marks its inline tags with the nonce. */
export interface Allowance {
  socket: string;
  nonce: string;
}

export const webPermissions = ['notifications', 'clipboard-sanitized-write', 'fullscreen'];

export function contentSecurityPolicy({ policy, origins }: PagePolicy, vite?: Allowance): string {
  const nonce = vite ? ` 'nonce-${vite.nonce}'` : '';
  // The policy has no syntax for an IPv6 address. The session's filter holds the page to the exact origin.
  const listed = origins.map((origin) => origin.replace('[::1]', '*'));
  const content = ["'self' data: blob:", ...listed].join(' ');
  const web = [
    `script-src 'self' 'wasm-unsafe-eval'${nonce}`,
    `style-src 'unsafe-inline' ${content}`,
    `font-src ${content}`,
    `img-src ${content} ${pictureOrigin}`,
    `media-src ${content}`,
    `connect-src ${content} ${vite?.socket ?? ''}`,
  ];
  const strict = [
    `script-src 'self'${nonce}`,
    `style-src 'self'${nonce}`,
    "font-src 'self'",
    `img-src 'self' ${pictureOrigin} blob:`,
    ...(vite ? [`connect-src ${vite.socket}`] : []),
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
  ];
  const both = ["default-src 'none'", "base-uri 'none'", "form-action 'none'", "frame-ancestors 'none'"];
  return [...both, ...(policy === 'web' ? web : strict)].join('; ');
}
