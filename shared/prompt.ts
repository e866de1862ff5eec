// What passes between main and its prompt window. The app's own window has no part in it.

export interface Question {
  title: string;
  message: string;
  fields: { label: string; kind: 'text' | 'password' | 'multiline' }[];
}

export interface PromptBridge {
  question(): Promise<Question>;
  /** One value a field, or nothing to decline. */
  answer(values?: string[]): void;
}

export const questionChannel = 'foyer-prompt:question';
export const answerChannel = 'foyer-prompt:answer';

/** Characters. An RSA key of 16,384 bits takes a fifth of it. */
export const longestAnswer = 64 * 1024;
