import { splitMessage, type Result } from '../../shared/errors.ts';
import { createStore } from './parts/store.ts';
import { currentState } from './state.ts';

/** A message tells how the latest action ended. */
export interface Message {
  tone: 'info' | 'success' | 'warning' | 'error';
  title?: string;
  text: string;
  action?: { label: string; run: () => void };
  /** This names the provider of a failed sign-in, whose trace the message then offers. */
  providerId?: string;
  field?: string;
}

export const messages = createStore<{ message?: Message; announcement?: string }>({});

export function canEdit(providerId?: string): boolean {
  const { product, providers } = currentState();
  const isOwn = providers.some(({ id, editable }) => id === providerId && editable);
  return product.allowUserProviders && (isOwn || providerId === undefined);
}

/** Gives the advice on a provider's set-up only to somebody who can follow it. The trace has it for the others. */
export function wordsFor(message: string, providerId?: string): string {
  const { text, advice } = splitMessage(message);
  if (!advice) return text;
  return `${text} ${canEdit(providerId) ? advice : 'If you cannot get past this, tell whoever supports this app.'}`;
}

/** Replaces the message. One that only repeats an account's status banner is left out. */
export function showMessage(message: Message | undefined): void {
  const repeats =
    message &&
    !message.action &&
    currentState().accounts.some(({ statusMessage }) => statusMessage === message.text);
  messages.update({ message: repeats ? undefined : message });
}

/** Says something to screen readers only. */
export function announce(announcement: string): void {
  messages.update({ announcement });
}

/** Shows how a call of the bridge ended, unless the person cancelled it. */
export async function report<Value>(
  call: Promise<Result<Value>>,
  success?: (value: Value) => string,
): Promise<void> {
  const result = await call;
  if (result.ok && success) showMessage({ tone: 'success', text: success(result.value) });
  else if (!result.ok && result.error.code !== 'cancelled')
    showMessage({ tone: 'error', text: result.error.message });
}
