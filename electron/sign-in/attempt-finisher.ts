import type { Input } from '../../shared/contract.ts';
import type { AuthorizationOptions, GrantRequest } from '../oauth/authorization.ts';
import { checkCallback } from '../oauth/callback.ts';
import type { Client, TokenResponse } from '../oauth/client.ts';
import { prefetchKeys } from '../oauth/id-token.ts';
import type { SigningKeys } from '../oauth/signature.ts';
import type { Send } from '../ports.ts';
import { quickFinish, type AttemptState } from './attempt-state.ts';
import { completeSignIn, type CompletionHooks } from './complete.ts';
import type { SignInDependencies } from './dependencies.ts';
import type { BrowserGrant } from './grants/authorization-code.ts';
import type { SavedAttempt } from './saved-attempt.ts';

type Dependencies = Pick<SignInDependencies, 'accounts' | 'vault' | 'notices'>;

/** Takes an attempt from the person's last step to an account, and saves its progress before any long wait. */
export class AttemptFinisher {
  readonly #deps: Dependencies;
  readonly #state: AttemptState;
  readonly #saved: SavedAttempt;
  #keys?: Promise<SigningKeys | undefined>;
  #keysPending = false;

  constructor(deps: Dependencies, state: AttemptState, saved: SavedAttempt) {
    this.#deps = deps;
    this.#state = state;
    this.#saved = saved;
  }

  /** Fetches the signing keys while the person is still at the provider. */
  prefetchKeys(client: Client, options: AuthorizationOptions): void {
    this.#keysPending = true;
    this.#keys = prefetchKeys(client, options).finally(() => (this.#keysPending = false));
  }

  /** Checks an authorization response, and obtains its tokens. */
  async redeem(client: Client, grant: BrowserGrant, parameters: URLSearchParams): Promise<TokenResponse> {
    const { request } = grant;
    const callback = await checkCallback(client, request, parameters);
    if (!this.#keys) this.prefetchKeys(client, request);
    // A code that the provider has not got round to is still good after a restart.
    const progress = { request, callback: parameters.toString() };
    this.#state.after(quickFinish, () => void this.#saved.save(client, progress));
    return grant.obtainTokens(client, callback);
  }

  /** Checks the tokens and stores the account. Resolves to its id. */
  async store(
    { accountId }: Input<'signIn'>,
    { client, request, response }: { client: Client; request: GrantRequest; response: TokenResponse },
    hooks: CompletionHooks,
  ): Promise<string> {
    const { accounts, vault, notices } = this.#deps;
    // The tokens go to the disk before the first wait for the network. With no wait, one write is enough.
    const saveTokens = async () => {
      if (this.#state.step.name === 'finishing') await this.#saved.save(client, { request, response });
    };
    const send: Send = (outgoing) => saveTokens().then(() => client.send(outgoing));
    if (this.#keysPending) await saveTokens();
    const granted = { client: { ...client, send }, request, response, keys: this.#keys, accountId };
    return completeSignIn({ store: accounts.store, vault, notices }, granted, hooks);
  }
}
