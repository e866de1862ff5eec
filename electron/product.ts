/** The part of `build/product.json` that the running app needs. */
export interface Product {
  name: string;
  appId: string;
  scheme: string;
  /** Entries in the form of the providers file. */
  providers: unknown[];
  allowUserProviders: boolean;
}

// The build puts the value in, so a person cannot unlock a product by editing a file beside it.
declare const PRODUCT: Product;

export const product: Product = PRODUCT;
