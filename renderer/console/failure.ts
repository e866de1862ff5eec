import type { Result } from '../../shared/errors.ts';
import { showMessage } from '../kit/messages.ts';
import { inFormWords } from './providers/settings.ts';

/** Gives a call of the bridge its value, or else shows its failure, unless the person cancelled it. */
export async function orShowFailure<Value>(
  call: Promise<Result<Value>>,
): Promise<{ value: Value } | undefined> {
  const result = await call;
  if (result.ok) return result;
  if (result.error.code !== 'cancelled')
    showMessage({ tone: 'error', text: inFormWords(result.error.message) });
  return undefined;
}
