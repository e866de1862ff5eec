import type { Notice } from '../shared/views.ts';

/** At most one notice for each code, so a flood of stray links cannot fill the window. */
export class Notices {
  readonly #messages = new Map<string, string>();
  onChange = (): void => {};

  show(code: string, message: string): void {
    this.#messages.set(code, message);
    this.onChange();
  }

  dismiss(code: string): void {
    if (this.#messages.delete(code)) this.onChange();
  }

  list(): Notice[] {
    return [...this.#messages].map(([code, message]) => ({ code, message }));
  }
}
