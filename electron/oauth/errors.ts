import { FoyerError, toFailure, type ErrorCode } from '../../shared/errors.ts';
import { plainText } from '../../shared/plain-text.ts';
import { errorCodes } from '../trace.ts';
import { hidden, redactor } from '../redaction/redactor.ts';

/** A refusal by the provider (RFC 6749 §5.2). `reason` is its error code. */
export class OAuthError extends FoyerError {
  readonly reason: string;

  constructor(code: ErrorCode, message: string, reason: string) {
    super(code, message);
    this.reason = reason;
  }
}

/** A response that failed one of the app's checks. `check` quotes nothing from the response. */
class FailedCheck extends FoyerError {
  readonly check: string;

  constructor(message: string, check: string) {
    super('invalid_response', message);
    this.check = check;
  }
}

export function isOAuthError(error: unknown, ...reasons: string[]): boolean {
  return error instanceof OAuthError && reasons.includes(error.reason);
}

/** Tells whether the provider refused a request in a way that a retry cannot change. */
export function isPermanent(error: unknown): error is OAuthError {
  return (
    error instanceof OAuthError &&
    !isOAuthError(error, 'server_error', 'temporarily_unavailable', 'use_dpop_nonce')
  );
}

/** Tells whether the provider turned down `prompt=none` (OpenID Connect Core §3.1.2.6). */
export function needsInteraction(error: unknown): boolean {
  return isOAuthError(
    error,
    'login_required',
    'interaction_required',
    'consent_required',
    'account_selection_required',
  );
}

/** Makes a provider's text safe to show. Some providers quote the token that they refuse. */
export function sanitizeProviderText(text: string): string {
  const redacted = redactor
    .quotation(text)
    .replace(/[\w+=~-]{24,}/g, (run) => (/\d/.test(run) ? hidden : run));
  return plainText(redacted, 300);
}

/** `check` goes into the trace, so a value from the response belongs in `found`. */
export function invalidResponse(
  provider: string,
  check: string,
  {
    found,
    advice = "Try again; if it repeats, check the provider's set-up.",
  }: { found?: unknown; advice?: string } = {},
): FoyerError {
  const text = typeof found === 'string' ? found : JSON.stringify(found);
  const quoted = found === undefined ? '' : ` (it is ${sanitizeProviderText(text)})`;
  return new FailedCheck(`${provider}'s response was not accepted: ${check}${quoted}. ${advice}`, check);
}

/** Describes a failure for the trace, without any of the provider's own words. */
export function traceText(error: unknown): string {
  if (error instanceof FailedCheck) return error.check;
  if (error instanceof OAuthError && errorCodes.has(error.reason)) return error.reason;
  if (isOAuthError(error, 'wrong_endpoint')) return 'the response is not that of an OAuth endpoint';
  if (isOAuthError(error, 'different_subject')) return 'the ID token is not that of the session’s person';
  const { code, field } = toFailure(error);
  return field ? `${code}, for the setting "${field}"` : code;
}
