// Puts into words what the server makes of the client ID, the secret and the redirect URI.
import { traitsOf } from '../../shared/grants.ts';
import { toFailure } from '../../shared/errors.ts';
import { redirectUri, usesBrowser } from '../../shared/redirect-uri.ts';
import type { Finding } from '../../shared/setup.ts';
import type { Client } from '../oauth/client.ts';
import { probeAuthorizationEndpoint, probeTokenEndpoint, type Probe } from './client-probe.ts';

function cureFor({ settings, secret }: Client, { field }: Probe, uri: string): string {
  if (field === 'clientId' && settings.registered?.clientId === settings.clientId) {
    return 'Sign in, and the app registers itself again.';
  }
  switch (field) {
    case 'redirect':
      return `Register ${uri} for this client at the provider, or correct "redirect".`;
    case 'grant':
      return `Check at the provider that this client may use the ${settings.grant} grant, or change "grant".`;
    case 'clientId':
      return secret === undefined
        ? 'Check "clientId". If it is right and the client has a secret, choose that under "clientAuth".'
        : 'Check "clientId", the secret or key, or "clientAuth", which says how it is sent.';
    default:
      return `Check "${field}".`;
  }
}

/** `mayContact` fails unless an origin that only the metadata names may be contacted. */
export async function clientFindings(
  client: Client,
  scheme: string,
  mayContact?: (origin: string) => Promise<unknown>,
): Promise<Finding[]> {
  const { settings, server, secret } = client;
  const { token, authorization, pushedAuthorization } = server.endpoints;
  const uri = redirectUri(settings, scheme);
  const canAuthenticate = settings.clientAuth === 'none' || secret !== undefined;
  const pushes = settings.par || server.requiresPar;
  const findings: Finding[] = [];

  async function run(probe: typeof probeTokenEndpoint, what: string, addresses: (string | undefined)[]) {
    try {
      for (const address of addresses) {
        if (address === undefined) return undefined;
        await mayContact?.(new URL(address).origin);
      }
      const result = await probe(client, scheme);
      if (result.outcome === 'refused') {
        const message = `${what} refused this set-up (${result.said}). ${cureFor(client, result, uri)}`;
        findings.push({ level: 'error', message, field: result.field });
      }
      return result.outcome;
    } catch (error) {
      findings.push({ level: 'error', message: toFailure(error).message });
      return 'refused';
    }
  }

  const atToken =
    canAuthenticate && !traitsOf(settings).isImplicit
      ? await run(probeTokenEndpoint, 'The token endpoint', [token])
      : undefined;
  // A client that the token endpoint has refused would only be refused again.
  const atPage =
    usesBrowser(settings) && atToken !== 'refused' && (canAuthenticate || !pushes)
      ? await run(
          probeAuthorizationEndpoint,
          'The sign-in page',
          pushes ? [authorization, pushedAuthorization] : [authorization],
        )
      : undefined;
  if (findings.length > 0) return findings;

  const facts: [what: string, confirmed: boolean][] = [
    ['the client ID', atToken === 'accepted' || atPage === 'accepted'],
  ];
  if (settings.clientAuth !== 'none') {
    facts.push([
      settings.clientAuth === 'private_key_jwt' ? 'the private key' : 'the client secret',
      atToken === 'accepted',
    ]);
  }
  if (usesBrowser(settings)) facts.push([`the redirect URI ${uri}`, atPage === 'accepted']);
  const listed = (confirmed: boolean): string =>
    new Intl.ListFormat('en-GB').format(facts.filter((fact) => fact[1] === confirmed).map(([what]) => what));
  const why = canAuthenticate
    ? 'The server’s answers did not tell. Sign in to find out.'
    : 'That needs a saved provider with its secret or key.';
  if (listed(true)) findings.push({ level: 'ok', message: `The server accepts ${listed(true)}.` });
  if (listed(false)) findings.push({ level: 'warning', message: `Could not check ${listed(false)}. ${why}` });
  return findings;
}
