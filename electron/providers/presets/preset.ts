import type { PresetKey, ProviderOptions } from '../../../shared/provider-entry.ts';
import type { PresetField } from '../../../shared/setup.ts';
import type { Grant } from '../../../shared/views.ts';

/** A template has the keys of the providers file. In its values, `{key}` stands for a field, the id or the client ID. */
export type Template = Partial<Omit<ProviderOptions, PresetKey>>;

export interface Field extends PresetField {
  key: PresetKey | 'apis';
  /**
   * `base` is a host or a whole URL, and becomes a URL with no last slash; `host` is the same with no port
   * or path. `label` is one part of a host name, and `segment` one part of a path. A field with no form is a
   * key of the file, passed on as it is.
   */
  form?: 'base' | 'host' | 'label' | 'segment' | 'port' | 'text';
  /** These turn the value, as people find and paste it, into the one that is meant. */
  normalize?: [pattern: RegExp, to: string][];
}

export interface PresetData {
  id: string;
  name: string;
  /** The client ID is not listed, since every preset takes one. */
  fields: Field[];
  register: string[];
  /** This says how a client secret is sent, and which grants require one. */
  secret?: { auth: 'client_secret_post' | 'client_secret_basic'; neededFor?: Grant[] };
  /** The provider has a device flow, and this says what the client's registration needs for it. */
  device?: string;
  /** These match the provider's issuer and the addresses that people paste for it. Named groups are fields. */
  addresses?: RegExp[];
  /** This matches the address of the signing keys, where that tells the server's software at any host. */
  keysAddress?: RegExp;
  /** The next step after an error whose description only this provider uses. */
  advice?: { when: RegExp; say: string }[];
  /** The server needs these settings of every client, so an entry that only names its issuer gets them too. */
  server?: Template;
  /** The server refuses the `resource` parameter (RFC 8707), and takes the API from the scopes. */
  refusesResource?: boolean;
  /** With an `issuer`, `discovery` is on unless it is set here. */
  settings: Template;
  /** A template here is laid over `settings` when the entry gives this `field`, or this `field=value`. */
  given?: Record<string, Template>;
  /** A service account has no use for a person's scopes. */
  serviceScopes?: string[];
}

/** Some providers match the port too. They can share one, since sign-ins come one at a time. */
export const fixedLoopback = 'http://127.0.0.1:8765/oauth/callback/{id}';
export const fixedLocalhost = 'http://localhost:8765/oauth/callback/{id}';

export const apisField: Field = {
  key: 'apis',
  label: 'API addresses',
  placeholder: 'https://api.acme.example/v1/',
  hint: 'Your own APIs, separated by spaces. The token goes only to these.',
  optional: true,
};
