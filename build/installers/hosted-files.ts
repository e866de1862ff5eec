import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { clientMetadataDocument } from '../../electron/providers/client-metadata.ts';
import { resolveBundled } from '../../electron/providers/catalog.ts';
import { callbackUri } from '../../shared/redirect-uri.ts';
import { relayPage } from '../../shared/relay-page.ts';
import type { ProductFile } from '../product-file.ts';

export interface HostedFile {
  file: string;
  /** The publisher has to serve the file at this address. */
  url: string;
}

/** Writes a relay page for each bundled provider that needs one, and the client ID metadata document. */
export async function writeHostedFiles(outDir: string, product: ProductFile): Promise<HostedFile[]> {
  const { name, scheme, clientMetadataUrl } = product;
  const written: HostedFile[] = [];
  const write = async (fileName: string, url: string, content: string): Promise<void> => {
    const file = path.join(outDir, fileName);
    await writeFile(file, content);
    written.push({ file, url });
  };

  for (const provider of resolveBundled(product.providers).providers) {
    if (!provider.redirectRelay) continue;
    const page = relayPage({ productName: name, callbackUri: callbackUri(provider, scheme) });
    await write(`relay-${provider.id}.html`, provider.redirect, page);
  }
  if (clientMetadataUrl) {
    const document = clientMetadataDocument({ ...product, clientMetadataUrl });
    await write('client-metadata.json', clientMetadataUrl, `${JSON.stringify(document, null, 2)}\n`);
  }
  return written;
}
