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
  /** The response's `Date` header. */
  date?: string;
  /** The same settings have worked before. */
  proven?: boolean;
}

export interface Advice {
  say: string;
  field?: string;
  /** The words are about the client itself, whatever the error code says. */
  isInvalidClient?: true;
}

/** A rule holds only at the steps in which its settings take part. */
type Rule = [
  words: RegExp,
  at: Step[],
  advice: string | ((refused: Refused, words: string) => Advice | string),
];

const anyStep = Object.keys(steps) as Step[];
const inBrowser: Step[] = ['callback', 'push'];
const atToken = anyStep.filter((step) => steps[step].endpoint === 'token');
const asClient: Step[] = [...atToken, 'push', 'device', 'introspection', 'revocation'];
const forTokens: Step[] = [...atToken, ...inBrowser, 'device'];

const apiAdvice = setUp('Correct this API’s token in "apis", or allow it for the client at the provider.');
const unknownClient = 'Check "clientId", and that the client still exists at the provider.';

function clientAdvice({ client: { settings }, step, proven }: Refused, words: string): Advice {
  const { clientAuth, clientSecret } = settings;
  const about = (say: string, field?: string): Advice => ({ say, field, isInvalidClient: true });
  if (settings.registered?.clientId === settings.clientId)
    return about('Sign in again, and the app registers itself anew.');
  const showsSecret = /secret/i.test(words);
  const showsId = /client.?id|not found/i.test(words) && !showsSecret;
  if (step === 'callback' || showsId || (clientAuth === 'none' && proven && !showsSecret))
    return about(setUp(unknownClient));
  if (clientAuth === 'none' && showsSecret)
    return about(setUp('The client needs its secret, and "clientSecret" is not set. Enter it.'));
  if (clientAuth === 'none') {
    const empty = 'A server that wants Basic with an empty password takes "clientSecret": "".';
    return about(setUp(`If the client has a secret, enter it as "clientSecret". ${unknownClient} ${empty}`));
  }
  const isKey = clientAuth === 'private_key_jwt';
  const other = clientAuth === 'client_secret_basic' ? 'client_secret_post' : 'client_secret_basic';
  const how = isKey ? 'check "keyId" and "assertionAudience"' : `set "clientAuth" to "${other}"`;
  const rest = `${proven ? '' : `If it is right, ${how}. `}${unknownClient}`;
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

const rules: Rule[] = [
  [
    /client.?(secret|assertion|authentication)|^invalid_client$|(invalid|bad).client.cred/i,
    asClient,
    clientAdvice,
  ],
  [
    /(invalid|unknown|unrecogni[sz]ed|missing|load).client.(with client )?id|client (was )?not found|^invalid_client$/i,
    [...asClient, 'callback'],
    clientAdvice,
  ],
  [/code.?challenge|pkce/i, ['device'], setUp('Turn "devicePkce" on.')],
  [/redirect.?ur[il]/i, ['refresh'], setUp('Turn "refreshWithRedirectUri" on.')],
  [
    /redirect.?ur[il]/i,
    [...inBrowser, 'code'],
    setUp('Register the redirect URI at the provider exactly as the app shows it, or change "redirect".'),
  ],
  [
    /not assigned|\bpolicy|\badministrator|^consent_required$/i,
    forTokens,
    'Ask the provider’s administrator to let your account use this app.',
  ],
  [
    /\bprompt\b|^(login|interaction|account_selection)_required$/i,
    inBrowser,
    setUp('Change "prompt", "chooseAccountPrompt" or "offlineConsent".'),
  ],
  [
    /\bdpop\b|_dpop_/i,
    [...atToken, ...inBrowser],
    setUp('Turn "dpop" on or off, as the client is registered.'),
  ],
  [
    /pushed authori[sz]ation|request_uri/i,
    inBrowser,
    setUp('Turn "par" on or off, as the client is registered.'),
  ],
  [/response.mode/i, inBrowser, setUp('Remove "responseMode", or choose one that the provider takes.')],
  [
    /^unmet_authentication/,
    [...inBrowser, 'poll'],
    `Set up a stronger login at the provider.${setUp('Or change "acrValues".')}`,
  ],
  [/(\b|_)scopes?\b/i, forTokens, scopeAdvice],
  [
    /audience/i,
    [...inBrowser, 'device', 'service'],
    setUp('Correct "resource", or an audience in "params".'),
  ],
  [/^invalid_target$/, forTokens, ({ client }) => (client.api ? apiAdvice : setUp('Correct "resource".'))],
  [/refresh.?token|^(invalid_grant|expired_token)$/i, atToken, 'Sign in again.'],
  [
    /^(unauthorized_client|unsupported_(grant|response)_type)$/,
    forTokens,
    ({ step }) =>
      setUp(`Allow ${steps[step].grant ?? 'this kind of sign-in'} for the client at the provider.`),
  ],
  [/parameter|^invalid_request$/i, forTokens, parameterAdvice],
];

/** The statuses of a response whose words match no rule. */
function adviceByStatus(refused: Refused): Advice | string {
  const { step, status } = refused;
  if (steps[step].sendsToken && status === 401)
    return `Sign in again.${setUp('If it repeats, check "scopes", "resource" and "tokenPlacement".')}`;
  if (steps[step].sendsToken && status === 403)
    return `Ask the provider’s administrator whether your account may use this app.${setUp('Check "scopes".')}`;
  if (asClient.includes(step) && status === 401) return clientAdvice(refused, '');
  if (atToken.includes(step) && status === 415) return setUp('Change "tokenRequestFormat".');
  return tryAgain;
}

/** The description counts before the error code, since servers misuse the codes. */
export function adviceFor(refused: Refused, reason: string, description: string): Advice {
  const { client, step } = refused;
  // A proof or an assertion carries this computer's time, so a wrong clock can have it refused.
  const minutes = Math.round(Math.abs(Date.parse(refused.date ?? '') - client.clock.now()) / 60_000);
  if (minutes >= 5 && (client.dpopKey ?? client.settings.clientAuth === 'private_key_jwt'))
    return {
      say: `This computer's clock is ${minutes} minutes off the provider's. Correct it and try again.`,
    };
  const own = presetOf(client)?.advice?.find(({ when }) => when.test(description));
  const [advice = adviceByStatus(refused)] = [description, reason].flatMap((words) =>
    rules
      .filter(([pattern, at]) => at.includes(step) && pattern.test(words))
      .map(([, , then]) => (typeof then === 'string' ? then : then(refused, words))),
  );
  const found = own ?? (typeof advice === 'string' ? { say: advice } : advice);
  // An exchange at another server, or as another client, uses none of the provider's own settings.
  return step === 'exchange' && (client.api?.endpoint ?? client.api?.clientId) ? { say: apiAdvice } : found;
}
