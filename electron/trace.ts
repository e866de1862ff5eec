// The trace is shown in the window and pasted into bug reports. Of what a server wrote it takes only what is on
// the lists below, and an error's description as a message would quote it.
import { toFailure } from '../shared/errors.ts';
import type { TraceEntry } from '../shared/views.ts';
import { sanitizeProviderText } from './oauth/errors.ts';
import type { Clock, HttpRequest, HttpResponse, Send, TraceLabel } from './ports.ts';
import { redactor } from './redaction/redactor.ts';

type Fields = Iterable<[name: string, value: unknown]>;

const maxEntries = 200;
const maxValueLength = 500;
const words = (text: string): Set<string> => new Set(text.trim().split(/\s+/));

/** The app takes these parameters from the provider's settings, and none of them is secret. */
const publicParameters = words(`
  client_id client_name response_type response_types response_mode grant_type grant_types scope redirect_uri
  redirect_uris post_logout_redirect_uri code_challenge_method prompt max_age acr_values resource audience
  token_type_hint subject_token_type requested_token_type client_assertion_type token_endpoint_auth_method`);

/** A response's other fields are only counted, since a name can be a secret too. */
const knownFields = words(`
  access_token token_type expires_in expires expires_at refresh_token refresh_expires_in id_token scope
  issued_token_type accessToken refreshToken idToken expiresIn data result user ok message errors
  error error_description error_uri error_code error_codes code state iss session_state hmac request_uri
  device_code user_code verification_uri verification_url verification_uri_complete interval active keys
  client_id client_secret token_endpoint_auth_method issuer authorization_endpoint token_endpoint jwks_uri
  userinfo_endpoint revocation_endpoint device_authorization_endpoint end_session_endpoint
  registration_endpoint pushed_authorization_request_endpoint resource authorization_servers
  sub id name given_name family_name preferred_username username login email email_verified picture upn`);

/** These are the error codes of RFC 6749, 6750, 7009, 7591, 8628, 8707, 9449 and OpenID Connect Core. */
export const errorCodes = words(`
  invalid_request invalid_client invalid_grant invalid_scope invalid_target invalid_token insufficient_scope
  unauthorized_client access_denied server_error temporarily_unavailable unsupported_grant_type
  unsupported_response_type unsupported_response_mode unsupported_token_type authorization_pending slow_down
  expired_token login_required interaction_required consent_required account_selection_required
  unmet_authentication_requirements invalid_request_uri invalid_request_object request_not_supported
  request_uri_not_supported registration_not_supported invalid_redirect_uri invalid_client_metadata
  invalid_software_statement unapproved_software_statement invalid_dpop_proof use_dpop_nonce`);

/** Labels each request for the trace. A label that a request already has is kept. */
export const traced =
  (send: Send, providerId: string, step: string): Send =>
  (request) =>
    send({ ...request, trace: request.trace ?? { providerId, step } });

function fieldsOf(text: string): Fields {
  try {
    const json: unknown = JSON.parse(text);
    return typeof json === 'object' && json !== null ? Object.entries(json) : [];
  } catch {
    return /^\w+=\S*\s*$/.test(text) ? new URLSearchParams(text.trim()) : [];
  }
}

function withoutQuery(address: string): string {
  return redactor.text(address.replace(/[?#].*/s, '')).slice(0, maxValueLength);
}

function describeSent(fields: Fields): Record<string, string | null> {
  const sent = new Map<string, string | null>();
  for (const [name, value] of fields) {
    const text = redactor.text([sent.get(name) ?? [], value].flat().join(' ')).slice(0, maxValueLength);
    sent.set(name, publicParameters.has(name) ? text : null);
  }
  return Object.fromEntries(sent);
}

function sentBy({ body, headers }: HttpRequest): Record<string, string | null> {
  const sent = describeSent(body instanceof Uint8Array ? fieldsOf(new TextDecoder().decode(body)) : []);
  const scheme = /^(Basic|Bearer|DPoP) /.exec(headers.authorization ?? '')?.[1];
  if (headers.authorization) sent['Authorization header'] = scheme ?? null;
  if (headers.dpop) sent['DPoP header'] = null;
  return sent;
}

/** Keeps the latest protocol steps in memory. */
export class Trace {
  readonly #clock: Clock;
  readonly #steps: { label: TraceLabel; entry: Partial<TraceEntry> & { time: number } }[] = [];

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  list(): TraceEntry[] {
    return this.#steps.map(({ label, entry }) => redactor.value({ ...label, ...entry }));
  }

  /** Records a step that is no request of the app's own, such as a callback or a failed check. */
  note(
    label: TraceLabel,
    { url, sent, received }: { url?: string; sent?: Fields; received?: Fields } = {},
  ): void {
    this.#add(label, {
      ...(url && { url: withoutQuery(url) }),
      ...(sent && { sent: describeSent(sent) }),
      ...(received && { received: this.#describeReceived(received) }),
    });
  }

  /** Records the requests that carry a label. API calls carry none, and pass untouched. */
  watch(send: Send): Send {
    return (request) => (request.trace ? this.#send(send, request, request.trace) : send(request));
  }

  #add(label: TraceLabel, details: Partial<TraceEntry>): Partial<TraceEntry> {
    // Only the latest of a device flow's polls is kept, or they would push everything else out.
    if (this.#steps.at(-1)?.entry.received?.error === 'authorization_pending' && label.step === 'token') {
      this.#steps.pop();
    }
    const entry = { time: this.#clock.now(), ...details };
    if (this.#steps.push({ label, entry }) > maxEntries) this.#steps.shift();
    return entry;
  }

  async #send(send: Send, request: HttpRequest, label: TraceLabel): Promise<HttpResponse> {
    const started = this.#clock.now();
    const entry = this.#add(label, {
      method: request.method,
      url: withoutQuery(request.url),
      sent: sentBy(request),
    });
    const end = (outcome: Partial<TraceEntry>) =>
      Object.assign(entry, outcome, { milliseconds: this.#clock.now() - started });
    // The network's own failures name the host and the fault, and quote nothing.
    const fail = (error: unknown): never => {
      end({ failed: toFailure(error).message });
      throw error;
    };
    const describe = (text: string) => end({ received: this.#describeReceived(fieldsOf(text)) });

    const response = await send(request).catch(fail);
    end({ status: response.status });
    async function* body(): AsyncGenerator<Uint8Array> {
      const decoder = new TextDecoder();
      let text = '';
      try {
        for await (const chunk of response.body) {
          text += decoder.decode(chunk, { stream: true });
          yield chunk;
        }
      } catch (error) {
        fail(error);
      }
      describe(text);
    }
    return {
      status: response.status,
      headers: response.headers,
      body: body(),
      discard: () => response.discard(),
    };
  }

  #describeReceived(fields: Fields): Record<string, string | null> {
    const all = [...fields];
    const known = all.filter(([name]) => knownFields.has(name));
    const others = all.length - known.length;
    return {
      ...Object.fromEntries(known.map(([name, value]) => [name, this.#harmlessValue(name, value)])),
      ...(others > 0 && { 'other fields': String(others) }),
    };
  }

  /** A value is shown if it is a registered word, a short number, or something that the app itself has sent. */
  #harmlessValue(name: string, value: unknown): string | null {
    const text = typeof value === 'string' || typeof value === 'number' ? String(value) : '';
    const earlier = this.#steps.map(({ entry }) => entry);
    switch (name) {
      case 'error':
        return errorCodes.has(text) ? text : null;
      case 'error_description':
        return sanitizeProviderText(text);
      case 'token_type':
        return /^(bearer|dpop|mac|n_a)$/i.test(text) ? text : null;
      case 'expires_in':
      case 'interval':
        return /^\d{1,8}$/.test(text) ? text : null;
      case 'scope': {
        const requested = new Set(earlier.flatMap(({ sent }) => sent?.scope?.split(/[ ,]/) ?? []));
        const shown = text.split(/[ ,]/).map((scope) => (requested.has(scope) ? scope : '…'));
        return text ? [...new Set(shown)].join(' ') : null;
      }
      case 'iss':
      case 'issuer':
        return text && earlier.some(({ url }) => url?.startsWith(text)) ? text : null;
      default:
        return null;
    }
  }
}
