// A client ID metadata document describes the client at an https address, and that address is its client ID.

/** One document serves every provider, so this holds no id. MCP allows only loopback and https redirects. */
export const documentRedirectUri = 'http://127.0.0.1/oauth/callback';

export function clientMetadataDocument(product: {
  name: string;
  homepage?: string;
  clientMetadataUrl: string;
}): object {
  return {
    client_id: product.clientMetadataUrl,
    client_name: product.name,
    client_uri: product.homepage,
    application_type: 'native',
    redirect_uris: [documentRedirectUri],
    post_logout_redirect_uris: [documentRedirectUri],
    response_types: ['code'],
    grant_types: ['authorization_code', 'refresh_token'],
    token_endpoint_auth_method: 'none',
  };
}
