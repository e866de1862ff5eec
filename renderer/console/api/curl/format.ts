import type { Account } from '../../../../shared/views.ts';
import { absolute, isInside } from '../request/address.ts';
import { toRequest, type Draft } from '../request/draft.ts';
import { encodeComponent } from '../request/query.ts';

/** Quotes a value for a POSIX shell. Control characters are spelt out, since a terminal would obey them. */
function quote(text: string): string {
  const control = /[\0-\t\v-\x1f\x7f]/g;
  if (text.search(control) < 0) return `'${text.replaceAll("'", "'\\''")}'`;
  const hex = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `$'${text.replace(/[\\'!]/g, hex).replace(control, hex)}'`;
}

/**
 * Writes a request as a curl command, with the shell variable TOKEN where the token goes. Returns undefined
 * for an address outside the account's APIs, so that the command cannot send a token elsewhere either.
 */
export function formatCurl(
  draft: Draft,
  { apis, dpop, tokenPlacement }: Pick<Account, 'apis' | 'dpop' | 'tokenPlacement'>,
): string | undefined {
  const { method, url: typed, headers, body } = toRequest(draft);
  const url = absolute(typed, apis);
  if (!url || !isInside(url, apis)) return undefined;
  const placement = tokenPlacement ?? { header: 'Authorization', prefix: dpop ? 'DPoP ' : 'Bearer ' };
  const bearing = (before: string, variable = 'TOKEN'): string =>
    /^[\w :-]*$/.test(before) ? `"${before}$${variable}"` : `${quote(before)}"$${variable}"`;

  const target =
    'query' in placement
      ? bearing(`${url}${url.includes('?') ? '&' : '?'}${encodeComponent(placement.query)}=`)
      : quote(url);
  const verb =
    method === 'GET' ? '' : method === 'HEAD' ? '--head ' : `-X ${quote(method).replace(/^'(\w+)'$/, '$1')} `;
  const lines = [`curl ${verb}${/[[\]{}]/.test(url) ? '--globoff ' : ''}${target}`];
  if ('header' in placement) lines.push(`-H ${bearing(`${placement.header}: ${placement.prefix}`)}`);
  if (dpop) lines.push(`-H ${bearing('DPoP: ', 'DPOP_PROOF')}`);
  for (const [name, value] of Object.entries(headers)) {
    // Only a well-formed name is written: curl reads a file for a header that starts with "@".
    if (/^[\w!#$%&'*+.^`|~-]+$/.test(name))
      lines.push(`-H ${quote(value ? `${name}: ${value}` : `${name};`)}`);
  }
  if (body !== undefined) lines.push(`--data-raw ${quote(body)}`);
  return lines.join(' \\\n  ');
}
