// This is `foyer/client`: what a window needs to call its APIs, with or without React.
import type { Foyer } from '../../shared/contract.ts';

declare global {
  interface Window {
    /** The bridge to the main process. */
    foyer: Foyer;
  }
}

export type { CallName, Foyer, Input, Output } from '../../shared/contract.ts';
export type { ErrorCode, Failure, Result } from '../../shared/errors.ts';
export type { FetchOptions } from '../../shared/fetch.ts';
export { apiPicture } from '../../shared/pictures.ts';
export { applyPatch, type StatePatch } from '../../shared/state-patch.ts';
export type * from '../../shared/setup.ts';
export type * from '../../shared/views.ts';
export { createFetch, FetchError } from './fetch.ts';
