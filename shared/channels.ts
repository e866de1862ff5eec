import type { CallName } from './contract.ts';
import type { StatePatch } from './state-patch.ts';
import type { Piece, Progress } from './views.ts';

/** What main sends unasked. */
export interface Events {
  state: StatePatch;
  progress: Progress;
  piece: Piece;
}

/** The preload asks for the state once, or for its patches, or says that the page's scripts have loaded. */
export type StateRequest = 'getState' | 'watchState' | 'pageLoaded';

export const channel = (name: CallName | keyof Events | StateRequest): string => `foyer:${name}`;
