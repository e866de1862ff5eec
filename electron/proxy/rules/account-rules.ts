import type { ApiAccess } from '../../accounts/access.ts';
import { AllowList } from './allow-list.ts';
import type { RedirectRules } from './redirects.ts';
import { TokenRedactor } from '../token-redactor.ts';

/** Derives a value from a list, and derives it anew only when it is given another list. */
function cached<Value>(derive: (list: readonly string[]) => Value): (list: readonly string[]) => Value {
  let last: { list: readonly string[]; value: Value } | undefined;
  return (list) => (last?.list === list ? last : (last = { list, value: derive(list) })).value;
}

/** The rules of an account are derived once and shared by its calls. */
export class AccountRules implements RedirectRules {
  readonly access: ApiAccess;
  readonly local: boolean;
  readonly tokenInUrl: boolean;
  readonly apiHeaders: Record<string, string>;
  readonly #list = cached(
    (endpoints) => new AllowList(this.access.apis, endpoints, this.access.ownTokenApis),
  );
  readonly #redactor = cached((secrets) => new TokenRedactor(secrets));

  constructor(access: ApiAccess) {
    this.access = access;
    this.local = access.local;
    this.tokenInUrl = access.tokenHeader === undefined;
    this.apiHeaders = Object.fromEntries(
      Object.entries(access.apiHeaders).map(([name, value]) => [name.toLowerCase(), value]),
    );
  }

  get list(): AllowList {
    return this.#list(this.access.protocolEndpoints);
  }

  /** This knows every token of the account that may be live now. */
  get redactor(): TokenRedactor {
    return this.#redactor(this.access.secrets());
  }
}
