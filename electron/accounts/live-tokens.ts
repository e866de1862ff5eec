import type { Tokens } from '../oauth/client.ts';
import type { AccountRecord, LiveToken } from './records.ts';

/** An API may allow for clock skew, and take a token for this long after its expiry. */
const leewayMilliseconds = 300_000;
/**
 * APIs are sent only access tokens, so those are the ones that a request history can echo much later. An earlier
 * sign-in's refresh token may live for months, so rotated ones have a count of their own and cannot push it out.
 */
const kept = { access: 100, refresh: 20, other: 10 };

type Holder = Pick<AccountRecord, 'tokens' | 'apiTokens' | 'earlierTokens'>;

function tokensOf({ tokens, apiTokens = {} }: Holder): LiveToken[] {
  const listed = ({ access, expiresAt, refresh, idToken }: Tokens): LiveToken[] => [
    { kind: 'access', value: access, expiresAt },
    ...(refresh === undefined ? [] : [{ kind: 'refresh' as const, value: refresh }]),
    ...(idToken === undefined ? [] : [{ kind: 'other' as const, value: idToken }]),
  ];
  return [tokens, ...Object.values(apiTokens).map((each) => each.tokens)].flatMap(listed);
}

/** Lists every token of one person that may still be valid, across refreshes and sign-ins, for redaction. */
export class LiveTokens {
  values: readonly string[] = [];
  #tokens: LiveToken[] = [];

  /**
   * Takes in a record's tokens, and returns the earlier ones that the record should keep across a restart.
   * `before` is the same sign-in's previous record.
   */
  add(record: Holder, now: number, before?: Holder): LiveToken[] {
    const held = tokensOf(record);
    const known = new Map(
      [...(record.earlierTokens ?? []), ...this.#tokens].map((each) => [each.value, each]),
    );
    for (const { kind, value } of before ? tokensOf(before) : [])
      if (kind === 'refresh') known.set(value, { kind: 'other', value });
    for (const { value } of held) known.delete(value);
    const live = [...known.values()].filter(
      ({ expiresAt = Infinity }) => now < expiresAt + leewayMilliseconds,
    );
    const newest = (kind: LiveToken['kind']) => live.filter((each) => each.kind === kind).slice(-kept[kind]);
    const earlier = [...newest('access'), ...newest('refresh'), ...newest('other')];
    this.#tokens = [...earlier, ...held];
    const values = [...new Set(this.#tokens.map(({ value }) => value))];
    if (values.length !== this.values.length || values.some((value, at) => value !== this.values[at]))
      this.values = values;
    return earlier;
  }
}
