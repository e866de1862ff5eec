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

const setUpLead = '\nFor whoever set up this app: ';

/**
 * Ends a message with a second line, for somebody who can change the provider's settings or its registration.
 * Settings stand in it by their quoted keys, and the first is the error's `field`.
 */
export const setUp = (advice: string): string => setUpLead + advice;

/** A provider's words hold no line break, so they cannot pass for the app's advice. */
export function splitMessage(message: string): { text: string; advice?: string; field?: string } {
  const [text = '', advice] = message.split(setUpLead);
  return { text: text.trimEnd(), advice, field: advice?.match(/"([\w.]+)"/)?.[1] };
}

/** Adds a sentence that is meant for everybody. */
export const withSentence = (message: string, sentence: string): string =>
  message.replace(/ ?$/m, () => ` ${sentence}`);

/**
 * The one error whose words may be shown. It takes no `cause`: a library's error can hold a whole
 * token response.
 */
export class FoyerError extends Error {
  readonly code: ErrorCode;
  readonly field: string | undefined;

  constructor(code: ErrorCode, message: string, field = splitMessage(message).field) {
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
