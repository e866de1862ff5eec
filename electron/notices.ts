import { splitMessage } from '../shared/errors.ts';
import type { Notice } from '../shared/views.ts';

/** At most one notice for each code, so a flood of stray links cannot fill the window. */
export class Notices {
  readonly #notices = new Map<string, Notice>();
  onChange = (): void => {};

  show(code: string, message: string, providerId?: string): void {
    const { field } = splitMessage(message);
    this.#notices.set(code, { code, message, ...(providerId && { providerId }), ...(field && { field }) });
    this.onChange();
  }

  dismiss(code: string): void {
    if (this.#notices.delete(code)) this.onChange();
  }

  list(): Notice[] {
    return [...this.#notices.values()];
  }
}
