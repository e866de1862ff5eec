/** An entry of the providers file, as JSON. Secrets never cross the bridge, in either direction. */
export type ProviderEntry = Record<string, unknown>;

export interface PresetField {
  /** The key in the entry, such as `clientId` or `tenant`. Every value is a string. */
  key: string;
  label: string;
  hint?: string;
  placeholder?: string;
  default?: string;
  optional?: boolean;
  /** The values that it takes, with their labels. */
  choices?: Record<string, string>;
}

export interface Preset {
  id: string;
  name: string;
  fields: PresetField[];
  /** Steps to take at the provider. */
  register: string[];
  /** What to register there; `{id}` stands for the provider's id. */
  redirectUri: string;
  /** Main asks for it in a prompt of its own at the first sign-in. */
  needsSecret: boolean;
  /** How a secret is sent, if the client has one. */
  secretMethod?: string;
  legacy: boolean;
  /** The provider has a device flow. `deviceHint` says what the client's registration needs for it. */
  deviceFlow: boolean;
  deviceHint?: string;
  caveat?: string;
}

export interface Finding {
  level: 'ok' | 'warning' | 'error';
  message: string;
  /** The key of the entry that is at fault, as a dotted path, where there is one. */
  field?: string;
}

export function unusedId(wanted: string, taken: string[]): string {
  let id = wanted;
  for (let count = 2; taken.includes(id); count++) id = `${wanted}-${count}`;
  return id;
}
