import * as v from 'valibot';
import { calls, type CallName, type Input, type Output } from '../../shared/contract.ts';
import { FoyerError, toFailure, type Result } from '../../shared/errors.ts';
import { logFault } from '../log-fault.ts';
import type { Log } from '../ports.ts';
import { redactor } from '../redaction/redactor.ts';

export type Handlers = { [Name in CallName]: (input: Input<Name>) => Promise<Output<Name>> };

function parse<Name extends CallName>(name: Name, input: unknown): Input<Name> {
  const parsed = v.safeParse<v.GenericSchema>(calls[name].input, input, { abortEarly: true });
  if (parsed.success) return parsed.output as Input<Name>;
  const [issue] = parsed.issues;
  const place = v.getDotPath(issue)?.slice(0, 100) ?? 'the input';
  if (issue.type === 'max_length' || issue.type === 'max_entries') {
    throw new FoyerError('too_large', `${name}: ${place} is too long; its length must be ${issue.expected}.`);
  }
  const wanted = issue.expected === 'never' ? 'is not a known field' : 'is missing or of the wrong form';
  throw new FoyerError('invalid_input', `${name}: ${place} ${wanted}. Correct the call and send it again.`);
}

/** Logs a call's error, and gives the redacted failure that may leave in its place. */
export function failed(log: Log, call: string, error: unknown): Result<never> {
  const failure = redactor.value(toFailure(error));
  logFault(log, error);
  if (failure.code !== 'cancelled') log({ event: 'call-failed', call, code: failure.code });
  return { ok: false, error: failure };
}

/** Runs one call and never fails. Its value or its failure leaves redacted. */
export async function dispatch<Name extends CallName>(
  handlers: Handlers,
  log: Log,
  name: Name,
  input: unknown,
): Promise<Result<Output<Name>>> {
  try {
    const value = await handlers[name](parse(name, input));
    // A stream's chunks have passed the redactor already, which had to see them in order.
    return { ok: true, value: name === 'readStream' ? value : redactor.value(value) };
  } catch (error) {
    return failed(log, name, error);
  }
}
