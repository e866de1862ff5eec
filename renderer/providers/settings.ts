import type { Preset } from '../../shared/setup.ts';
import type { Setting } from './entry.ts';

const name: Setting = {
  key: 'name',
  label: 'Name',
  optional: true,
  hint: 'What this app calls the provider.',
};

const scopes: Setting = { key: 'scopes', label: 'Scopes', kind: 'list', optional: true };

const apis: Setting = {
  key: 'apis',
  label: 'API addresses',
  kind: 'list',
  optional: true,
  placeholder: 'https://api.acme.example/v1/',
  hint: 'The token goes only to these and to paths under them. Separate them with spaces.',
};

const grant = (usual: string): Setting => ({
  key: 'grant',
  label: 'How to sign in',
  kind: 'choice',
  choices: [
    ['', usual],
    ['code', 'In the browser'],
    ['device', 'With a code on any device'],
    ['client_credentials', 'As a service account'],
    ['implicit', 'Implicit flow (legacy)'],
    ['implicit_id_token', 'Implicit flow with an ID token (legacy)'],
  ],
});

const clientAuth: Setting = {
  key: 'clientAuth',
  label: 'Client authentication',
  kind: 'choice',
  hint: 'A secret or key is asked for in a window of its own at the first sign-in.',
  choices: [
    ['', 'Default'],
    ['none', 'None (public client)'],
    ['client_secret_basic', 'Secret in a Basic header'],
    ['client_secret_post', 'Secret in the body'],
    ['private_key_jwt', 'Private key'],
  ],
};

const redirect: Setting = {
  key: 'redirect',
  label: 'Redirect',
  optional: true,
  hint: '“scheme”, “loopback”, or the whole redirect URI as it is registered.',
};

const keyId: Setting = {
  key: 'keyId',
  label: 'Key ID',
  optional: true,
  hint: 'For a private key: the “kid” that the provider knows it by.',
};

const switches: Setting[] = [
  { key: 'dpop', label: 'Bind tokens to this app (DPoP)', kind: 'switch' },
  { key: 'par', label: 'Push the authorization request (PAR)', kind: 'switch' },
];

const endpoint = (key: string, label: string, hint?: string): Setting => ({
  key: `endpoints.${key}`,
  label,
  hint,
  optional: true,
});

export interface Layout {
  main: Setting[];
  more: Setting[];
}

export const issuerLayout: Layout = {
  main: [
    {
      key: 'issuer',
      label: 'Issuer',
      placeholder: 'https://id.acme.example',
      hint: 'Its discovery URL works too. For plain OAuth 2.0, give the endpoints under “More settings” instead.',
    },
    {
      key: 'clientId',
      label: 'Client ID',
      hint: 'Of a native or desktop app. Once it is added, the list shows the redirect URI to register.',
    },
    name,
    grant('Default (in the browser)'),
    { ...scopes, placeholder: 'openid profile email offline_access' },
    apis,
  ],
  more: [
    clientAuth,
    redirect,
    keyId,
    endpoint('authorization', 'Authorization endpoint'),
    endpoint('token', 'Token endpoint'),
    endpoint('profile', 'Profile endpoint', 'Any JSON answer that describes the person.'),
    endpoint('introspection', 'Introspection endpoint', 'The implicit flow checks its token here.'),
    endpoint('validation', 'Validation endpoint', 'Or here: it answers 200 to a valid token.'),
    ...switches,
  ],
};

export function presetLayout(preset: Preset): Layout {
  const more = [
    { ...name, placeholder: preset.name },
    grant('As the preset has it'),
    { ...scopes, hint: 'In place of the preset’s own. Separate them with spaces.' },
    apis,
    clientAuth,
    redirect,
    keyId,
    ...switches,
  ];
  return {
    main: preset.fields,
    more: more.filter(({ key }) => !preset.fields.some((field) => field.key === key)),
  };
}
