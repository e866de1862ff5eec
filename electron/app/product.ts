/** The part of `build/product.json` that the running app needs. */
export interface Product {
  name: string;
  appId: string;
  scheme: string;
  description: string;
  homepage?: string;
  /** Entries in the form of the providers file. */
  providers: unknown[];
  allowUserProviders: boolean;
  /** `openLink` opens addresses under these base URLs without asking. */
  links: string[];
  /** The https address of the product's client ID metadata document. */
  clientMetadataUrl?: string;
  /** The feed's folder, with its last slash, and the raw Ed25519 keys in base64url that may sign the feed. */
  updates?: { url: string; publicKeys: string[] };
}

// The build puts the value in, so a person cannot unlock a product by editing a file beside it.
declare const PRODUCT: Product;

export const product: Product = PRODUCT;
