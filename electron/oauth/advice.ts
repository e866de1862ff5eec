// The next step after a provider's refusal. It states no cause: the provider's own words do that.
import { setUp } from '../../shared/errors.ts';
import { presetOf } from '../providers/presets/recognize.ts';
import type { Client } from './client.ts';
import { tryAgain } from './errors.ts';
import { steps, type Step } from './steps.ts';

export interface Refused {
  client: Client;
  step: Step;
  status?: number;
  /** The same settings have worked before. */
  proven?: boolean;
  /** The error may be the person's own choice, which servers describe with words such as "scope". */
  isDenial?: boolean;
}

interface Advice {
  say: string;
  field?: string;
  /** The words are about the client itself, whatever the error code says. */
  isInvalidClient?: true;
}

/** A rule holds only at the steps in which its settings take part. */
type Rule = [words: RegExp, at: (Step | 'denial')[], advice: string | Adviser];
type Adviser = (refused: Refused, words: string) => Advice | string;

const inBrowser: Step[] = ['callback', 'push'];
const atToken = (Object.keys(steps) as Step[]).filter((step) => steps[step].endpoint === 'token');
const asClient: Step[] = [...atToken, 'push', 'device', 'introspection', 'revocation'];
const forTokens: Step[] = [...atToken, ...inBrowser, 'device'];

const apiAdvice = setUp('Correct this API’s token in "apis", or allow it for the client at the provider.');
const unknownClient = 'Check "clientId", and that the client still exists at the provider.';

function clientAdvice({ client: { settings }, step, proven }: Refused, words: string): Advice {
  const { clientAuth, clientSecret } = settings;
  const about = (say: string, field?: string): Advice => ({ say, field, isInvalidClient: true });
  if (settings.registered?.clientId === settings.clientId)
    return about('Sign in again, and the app registers itself anew.');
  const [namesId, namesSecret] = [/client.?id/i.test(words), /secret/i.test(words)];
  const showsSecret = namesSecret && !namesId;
  const showsId = namesId || /not found/i.test(words) || (clientAuth === 'none' && proven);
  if (step === 'callback' || (showsId && !namesSecret)) return about(setUp(unknownClient));
  if (clientAuth === 'none' && showsSecret)
    return about(setUp('The client needs its secret, and "clientSecret" is not set. Enter it.'));
  if (clientAuth === 'none') {
    const empty = 'A few servers want an empty password in Basic ("clientSecret": "").';
    return about(setUp(`If the client has a secret, enter it as "clientSecret". ${unknownClient} ${empty}`));
  }
  const isKey = clientAuth === 'private_key_jwt';
  const other = clientAuth === 'client_secret_basic' ? 'client_secret_post' : 'client_secret_basic';
  const how = isKey ? 'check "keyId" and "assertionAudience"' : `set "clientAuth" to "${other}"`;
  const otherwise = showsSecret ? '' : ` ${unknownClient}`;
  const rest = proven ? unknownClient : `If it is right, ${how}.${otherwise}`;
  if (clientSecret !== undefined)
    return about(setUp(`Correct "clientSecret" in the providers file. ${rest}`));
  return about(`Enter the ${isKey ? 'private key' : 'client secret'} again.${setUp(rest)}`, 'clientSecret');
}

/** A plain refresh sends no scopes unless it is told to, and then they are the ones that were granted. */
function scopeAdvice({ client, step }: Refused): string {
  if (client.api) return apiAdvice;
  if (step !== 'refresh') return setUp('Correct "scopes", or allow them for the client at the provider.');
  return setUp(`Turn "refreshWithScope" ${client.settings.refreshWithScope ? 'off' : 'on'}.`);
}

function parameterAdvice({ client, step }: Refused): string {
  if (client.api) return apiAdvice;
  const compare = (named: string) => setUp(`Compare ${named} with what the provider’s documents ask for.`);
  if (step === 'refresh') return compare('"refreshParams" and "refreshWithScope"');
  if (step === 'code') return compare('"tokenParams" and "tokenRequestFormat"');
  return compare(step === 'poll' ? '"tokenRequestFormat"' : '"params"');
}

const aboutClient = /client.?(secret|assertion|authentication)|^invalid_client$|(invalid|bad).client.cred/i;
const aboutClientId =
  /(invalid|unknown|unrecogni[sz]ed|missing|load).client.(with client )?id|client (was )?not found|^invalid_client$/i;
const aboutGrant = /(invalid|bad|parse).refresh.token|expired|revoked|already used|^invalid_grant$/i;
const aboutAccess = /not assigned|\bpolicy|\badministrator|^consent_required$/i;
const aboutPrompt = /\bprompt\b|^(login|interaction|account_selection)_required$/i;
const aboutAudience = /audience|resource server|service not found/i;

const askAdministrator = 'Ask the provider’s administrator to let your account use this app.';
const register = setUp(
  'Register the redirect URI at the provider exactly as the app shows it, or change "redirect".',
);
const asRegistered = (key: string) => setUp(`Turn "${key}" on or off, as the client is registered.`);

/** Some servers give `unauthorized_client` for a wrong secret too. */
function allowGrant({ client, step }: Refused, error: string): string {
  const sentSecret = client.settings.clientAuth !== 'none' && asClient.includes(step);
  const secret =
    sentSecret && error === 'unauthorized_client' ? ' If it is allowed, check "clientSecret".' : '';
  return setUp(
    `Allow ${steps[step].grant ?? 'this kind of sign-in'} for the client at the provider.${secret}`,
  );
}

const rules: Rule[] = [
  [aboutClient, asClient, clientAdvice],
  [aboutClientId, [...asClient, 'callback'], clientAdvice],
  [/code.?challenge|pkce/i, ['device'], setUp('Turn "devicePkce" on.')],
  [aboutGrant, atToken, ({ client }) => (client.api ? apiAdvice : 'Sign in again.')],
  [/redirect.?ur[il]/i, ['refresh'], setUp('Turn "refreshWithRedirectUri" on.')],
  [/redirect.?ur[il]/i, [...inBrowser, 'code'], register],
  [aboutAccess, [...forTokens, 'denial'], askAdministrator],
  [aboutPrompt, inBrowser, setUp('Change "prompt", "chooseAccountPrompt" or "offlineConsent".')],
  [/\bdpop\b|_dpop_/i, [...atToken, ...inBrowser], asRegistered('dpop')],
  [/pushed authori[sz]ation|request_uri/i, inBrowser, asRegistered('par')],
  [/response.mode/i, inBrowser, setUp('Remove "responseMode", or choose one that the provider takes.')],
  [/^unmet_auth/, inBrowser, `Set up a stronger login at the provider.${setUp('Or change "acrValues".')}`],
  [/(\b|_)scopes?\b/i, forTokens, scopeAdvice],
  [aboutAudience, [...inBrowser, 'denial', 'device', 'service'], setUp('Correct "resource" or "params".')],
  [/^invalid_target$/, forTokens, ({ client }) => (client.api ? apiAdvice : setUp('Correct "resource".'))],
  [/^(unauthorized_client|unsupported_(grant|response)_type)$/, forTokens, allowGrant],
  [/parameter|^invalid_request$/i, forTokens, parameterAdvice],
];

/** Serves a response whose words match no rule. */
function adviceByStatus(refused: Refused): Advice | string {
  const { step, status } = refused;
  if (steps[step].sendsToken && status === 401)
    return `Sign in again.${setUp('If it repeats, check "scopes", "resource" and "tokenPlacement".')}`;
  if (steps[step].sendsToken && status === 403) return askAdministrator + setUp('Or check "scopes".');
  if (asClient.includes(step) && status === 401) return clientAdvice(refused, '');
  if (atToken.includes(step) && status === 415) return setUp('Change "tokenRequestFormat".');
  return tryAgain;
}

/** The description counts before the error code, since servers misuse the codes. */
export function adviceFor(refused: Refused, reason: string, description: string): Advice {
  const { client, step } = refused;
  const own = presetOf(client)?.advice?.find(({ when }) => when.test(description));
  const [advice = adviceByStatus(refused)] = [description, reason].flatMap((words) =>
    rules
      .filter(([pattern, at]) => at.includes(refused.isDenial ? 'denial' : step) && pattern.test(words))
      .map(([, , then]) => (typeof then === 'string' ? then : then(refused, words))),
  );
  const found = own ?? (typeof advice === 'string' ? { say: advice } : advice);
  // An exchange at another server, or as another client, uses none of the provider's own settings.
  return step === 'exchange' && (client.api?.endpoint ?? client.api?.clientId) ? { say: apiAdvice } : found;
}
