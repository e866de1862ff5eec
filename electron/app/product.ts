import type { Product } from '../ports.ts';
import type { PagePolicy } from './window/policy.ts';

/** The part of `product.json` that the running app needs. */
export interface AppProduct extends Product, PagePolicy {
  appId: string;
  description: string;
  /** The window is Foyer's own console, and not a team's. */
  console: boolean;
  /** The product has a module of its own for the main process. */
  hasMain: boolean;
  /** The feed's folder, with its last slash, and the raw Ed25519 keys in base64url that may sign the feed. */
  updates?: { url: string; publicKeys: string[] };
}

// The build puts the value in, so a person cannot unlock a product by editing a file beside it.
declare const PRODUCT: AppProduct;

export const product: AppProduct = PRODUCT;
