import type { ApiAccess } from '../../accounts/access.ts';
import { AllowList } from './allow-list.ts';
import type { RedirectRules } from './redirects.ts';

/** The rules of an account are derived once and shared by its calls. */
export class AccountRules implements RedirectRules {
  readonly access: ApiAccess;
  readonly local: boolean;
  readonly tokenInUrl: boolean;
  readonly apiHeaders: Record<string, string>;
  #list?: { endpoints: readonly string[]; list: AllowList };

  constructor(access: ApiAccess) {
    this.access = access;
    this.local = access.local;
    this.tokenInUrl = access.tokenHeader === undefined;
    this.apiHeaders = Object.fromEntries(
      Object.entries(access.apiHeaders).map(([name, value]) => [name.toLowerCase(), value]),
    );
  }

  get list(): AllowList {
    const { apis, protocolEndpoints: endpoints, ownTokenApis } = this.access;
    if (this.#list?.endpoints !== endpoints)
      this.#list = { endpoints, list: new AllowList(apis, endpoints, ownTokenApis) };
    return this.#list.list;
  }
}
