declare module '*.css';

interface Window {
  /** In index.html only. */
  foyer: import('../shared/contract.ts').Foyer;
  /** In prompt.html only. */
  foyerPrompt: import('../shared/prompt.ts').PromptBridge;
}
