import { FoyerError, UnclearFailure } from '../../../shared/errors.ts';
import type { StepUp } from '../../../shared/views.ts';
import type { Credential } from '../../accounts/access.ts';
import type { HttpRequest, HttpResponse, Send } from '../../ports.ts';
import { redactor } from '../../redaction/redactor.ts';
import type { AccountRules } from '../rules/account-rules.ts';
import { notAllowed } from '../rules/allow-list.ts';
import { oneScopeOf, readStepUp } from './step-up.ts';
import { unlessAborted } from '../queue/places.ts';
import { redactHeaders, withoutBodyHeaders } from '../rules/headers.ts';
import { limits } from '../limits.ts';
import type { Payload } from './payload.ts';
import { cutToRange, isByteSlice, parseRange, widen, type Cut } from '../rules/range.ts';
import { isRedirect, nextHop, type Hop } from '../rules/redirects.ts';

export interface Outgoing {
  hop: Hop;
  /** The headers have been checked, and their names are in lower case. */
  headers: Record<string, string>;
  payload?: Payload;
  /** The caller says whether sending a POST or PATCH twice does harm. */
  repeatable?: boolean;
  redirect?: RequestRedirect;
}

/** The final response of a call. Its body is still to be read and redacted. */
export interface FinalResponse {
  response: HttpResponse;
  /** The status and headers are safe to show to the window. */
  status: number;
  headers: Record<string, string>;
  stepUp: StepUp | undefined;
  /** The part of the body that was asked for. */
  cut: Cut | undefined;
  url: URL;
  redirected: boolean;
  /** These stay redacted in the body, however many tokens follow them while it comes. */
  sentSecrets: readonly string[];
  shown: (error: unknown) => unknown;
}

/** These go with each request of a call. */
export type CallContext = Pick<HttpRequest, 'caller' | 'longLived'> & { signal: AbortSignal };

/** Only a header that the window set counts: a key that is the same for every call identifies none. */
const isRepeatable = ({ hop: { method }, headers, repeatable }: Outgoing): boolean =>
  (method !== 'POST' && method !== 'PATCH') || (repeatable ?? Boolean(headers['idempotency-key']));

/** One call of the window: its requests, with the token, through retries and redirects. */
export class ApiCall {
  readonly #send: Send;
  readonly #rules: AccountRules;
  readonly #context: CallContext;
  readonly #moveTo: (url: URL) => Promise<unknown>;
  readonly #sentSecrets: string[] = [];
  /** This is true once a request has gone out that must not be carried out twice. */
  #sentChange = false;

  /** `moveTo` waits for a place among the calls to the server that a redirect names. */
  constructor(send: Send, rules: AccountRules, context: CallContext, moveTo: (url: URL) => Promise<unknown>) {
    this.#moveTo = moveTo;
    this.#send = send;
    this.#rules = rules;
    this.#context = context;
  }

  /** Adds a warning to a failure that leaves open whether a change was made. */
  readonly shown = (error: unknown): unknown => {
    if (!(error instanceof UnclearFailure && this.#sentChange)) return error;
    const warning = 'The call may have been carried out, so check that before you send it again.';
    return new FoyerError(error.code, `${error.message} ${warning}`);
  };

  /** Sends the request, and repeats it only after a response that says that it was not carried out. */
  async send(first: Outgoing): Promise<FinalResponse> {
    const rules = this.#rules;
    const { access } = rules;
    const { signal } = this.#context;
    let outgoing = first;
    let renewed: Credential | undefined;
    let redirects = 0;
    let nonceRetried = false;
    /** Each token is refreshed at most once for a call. */
    const refreshed: string[] = [];

    for (;;) {
      const { hop, headers } = outgoing;
      const range = hop.inside && hop.method === 'GET' ? parseRange(headers.range) : undefined;
      const used = hop.inside
        ? (renewed ?? (await unlessAborted(access.credential(hop.url), signal)))
        : undefined;
      const margin = redactor.reach;
      const response = await this.#sendOnce(outgoing, used, range && widen(range, margin));
      const { status } = response;
      redactor.learn(this.#sentSecrets);

      if (used?.observe(hop.url, response, hop.method) && !nonceRetried) {
        response.discard();
        nonceRetried = true;
        continue;
      }
      nonceRetried = false;

      const { location } = response.headers;
      if (location !== undefined && isRedirect(status) && first.redirect !== 'manual') {
        response.discard();
        if (first.redirect === 'error') {
          throw notAllowed(`The API answered ${status}, a redirect, and the call has redirect: "error".`);
        }
        if (++redirects > limits.redirects) {
          const message =
            'The API redirected more than 10 times. Check the address, or tell whoever runs it.';
          throw new FoyerError('invalid_response', message);
        }
        const next = nextHop(hop, { status, location, sent: this.#sentSecrets }, rules);
        outgoing =
          next.method === hop.method
            ? { ...outgoing, hop: next }
            : { hop: next, headers: withoutBodyHeaders(headers) };
        // The next address may belong to an API with another token.
        renewed = undefined;
        await this.#moveTo(next.url);
        continue;
      }

      const shown = redactHeaders(response.headers, this.#sentSecrets);
      // A host outside the list has no say in what the person is asked to grant.
      const stepUp = used && readStepUp(status, shown['www-authenticate']);
      if (stepUp?.scopes && access.stepUpScopes === 'any')
        stepUp.scopes = oneScopeOf(stepUp.scopes, hop.method);

      const expired = !stepUp && (status === 401 || access.refreshOnStatus.includes(status));
      if (used && hop.inside && expired && !refreshed.includes(rules.list.tokenFor(hop.url))) {
        refreshed.push(rules.list.tokenFor(hop.url));
        renewed = await unlessAborted(access.replace(used, hop.url, hop.method), signal).catch(
          (error: unknown) => {
            response.discard();
            throw error;
          },
        );
        if (renewed) {
          response.discard();
          continue;
        }
      }

      const cut = range && status === 206 ? cutToRange(range, margin, shown['content-range']) : undefined;
      if (cut) Object.assign(shown, cut.headers);
      else if (used && headers.range && hop.method !== 'HEAD' && isByteSlice(status, shown)) {
        response.discard();
        throw notAllowed(
          'A slice of bytes is passed on only for a GET with Range: bytes=first-last, from a server that sends all of it. Use that, or leave Range out.',
        );
      }
      return {
        response,
        status: cut?.status ?? status,
        headers: shown,
        stepUp,
        cut,
        url: hop.url,
        redirected: redirects > 0,
        sentSecrets: this.#sentSecrets,
        shown: this.shown,
      };
    }
  }

  async #sendOnce(
    outgoing: Outgoing,
    credential: Credential | undefined,
    range: string | undefined,
  ): Promise<HttpResponse> {
    const {
      hop: { url, method },
      headers: given,
      payload,
    } = outgoing;
    if (!credential) {
      const headers: Record<string, string> = given.range === undefined ? {} : { range: given.range };
      return this.#send({ url: url.href, method, headers, ...this.#context });
    }

    this.#sentSecrets.push(...credential.secrets);

    const authorized = await credential.authorize(method, url);
    const headers = { ...this.#rules.apiHeaders, ...given, ...authorized.headers };
    if (payload?.type && (payload.multipart || !headers['content-type']))
      headers['content-type'] = payload.type;
    if (range) headers.range = range;
    const repeatable = isRepeatable(outgoing);
    this.#sentChange ||= method === 'POST' || method === 'PATCH';
    const { url: address } = authorized;
    return this.#send({
      url: address,
      method,
      headers,
      body: payload?.open(),
      onSent: payload?.onSent,
      repeatable,
      ...this.#context,
    });
  }
}
