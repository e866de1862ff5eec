import { FoyerError, type ErrorCode } from '../../shared/errors.ts';
import { mentioned, plainText } from '../../shared/plain-text.ts';
import { hidden, redactor } from '../redaction/redactor.ts';

/** A refusal by the provider (RFC 6749 §5.2). `reason` is its error code. */
export class OAuthError extends FoyerError {
  readonly reason: string;

  constructor(code: ErrorCode, message: string, reason: string, field?: string) {
    super(code, message, field);
    this.reason = reason;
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
export function sanitizeProviderText(text: string, show = plainText): string {
  const redacted = redactor
    .quotation(text)
    .replace(/[\w+=~-]{24,}/g, (run) => (/\d/.test(run) ? hidden : run));
  return show(redacted, 300);
}

/** The next step where the response shows no cause. */
export const tryAgain = 'Try again. If it repeats, show this to the provider’s administrator.';

/** Makes the error for a response that fails one of the app's checks. `found` is the value that it had. */
export function invalidResponse(
  provider: string,
  check: string,
  advice = tryAgain,
  found?: unknown,
): FoyerError {
  const text = typeof found === 'string' ? found : JSON.stringify(found);
  const quoted = found === undefined ? '' : ` (it is ${sanitizeProviderText(text, mentioned)})`;
  const message = `${provider}'s response was not accepted: ${check}${quoted}. ${advice}`;
  return new FoyerError('invalid_response', message);
}
