import type { GrantRequest } from '../../oauth/authorization.ts';
import type { Client, TokenResponse } from '../../oauth/client.ts';

/** One way to obtain tokens. `Callback` is what the grant needs from the browser, if anything. */
export interface Grant<Request extends GrantRequest = GrantRequest, Callback = void> {
  readonly request: Request;
  /** Fails as soon as the client's signal is aborted. */
  obtainTokens(client: Client, callback: Callback): Promise<TokenResponse>;
}
