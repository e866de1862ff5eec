/** Programs branch on these, so a code is never renamed or given another meaning. */
export const errorCodes = [
  'cancelled',
  'timeout',
  'access_denied',
  'invalid_response',
  'provider_error',
  'sign_in_required',
  'offline',
  'not_allowed',
  'invalid_input',
  'too_large',
  'busy',
  'system_error',
  'internal',
] as const;

export type ErrorCode = (typeof errorCodes)[number];

export interface Failure {
  code: ErrorCode;
  message: string;
  /** The key of the provider's entry that is at fault, as a dotted path, where there is one. */
  field?: string;
}

export type Result<T> = { ok: true; value: T } | { ok: false; error: Failure };

/**
 * The one error whose words may be shown. It takes no `cause`: a library's error can hold a whole
 * token response.
 */
export class FoyerError extends Error {
  readonly code: ErrorCode;
  readonly field: string | undefined;

  constructor(code: ErrorCode, message: string, field?: string) {
    super(message);
    this.name = 'FoyerError';
    this.code = code;
    this.field = field;
  }
}

/** Gives a call's value, or throws its failure. */
export function valueOf<T>(result: Result<T>): T {
  if (result.ok) return result.value;
  throw Object.assign(new FoyerError(result.error.code, result.error.message), result.error);
}

/** A network fault that leaves open whether the server carried the request out. */
export class UnclearFailure extends FoyerError {}

/** Any other error's words are withheld, since nobody has checked them for secrets. */
export function toFailure(error: unknown): Failure {
  if (error instanceof FoyerError) {
    const { code, message, field } = error;
    return { code, message, ...(field !== undefined && { field }) };
  }
  return {
    code: 'internal',
    message:
      'The app met a fault of its own. Try again; if it repeats, report it with the log from the Help menu.',
  };
}
