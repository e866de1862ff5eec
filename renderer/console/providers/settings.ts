// Says which settings of a provider the form has, and what it calls them.
import type { Preset } from '../../../shared/setup.ts';
import { withLabels, type Setting } from './entry.ts';

export interface Layout {
  main: Setting[];
  more: { title: string; settings: Setting[] }[];
}

export const allSettings = ({ main, more }: Layout): Setting[] =>
  main.concat(...more.map(({ settings }) => settings));

const text = (key: string, label: string, hint?: string): Setting => ({ key, label, hint, optional: true });
const list = (key: string, label: string, hint?: string): Setting => ({
  ...text(key, label, hint),
  kind: 'list',
});
const toggle = (key: string, label: string): Setting => ({ key, label, kind: 'switch' });

function choice(key: string, label: string, choices: Record<string, string>, hint?: string): Setting {
  return { key, label, hint, choices: Object.entries({ '': 'Default', ...choices }) };
}

const name = text('name', 'Name', 'What this app calls the provider.');

const apis: Setting = {
  ...list(
    'apis',
    'API addresses',
    'The token goes only to these and to paths under them. Separate them with spaces.',
  ),
  placeholder: 'https://api.acme.example/v1/',
};

const grant = (usual: string, deviceFlow: boolean): Setting =>
  choice('grant', 'How to sign in', {
    '': usual,
    code: 'In the browser',
    ...(deviceFlow && { device: 'With a code on any device' }),
    client_credentials: 'As a service account',
    implicit: 'Implicit flow (legacy)',
    implicit_id_token: 'Implicit flow with an ID token (legacy)',
  });

const client = [
  choice(
    'clientAuth',
    'Client authentication',
    {
      none: 'None (public client)',
      client_secret_basic: 'Secret in a Basic header',
      client_secret_post: 'Secret in the body',
      private_key_jwt: 'Private key',
    },
    'A secret or key is asked for in a window of its own at the first sign-in.',
  ),
  text('keyId', 'Key ID', 'For a private key: the “kid” that the provider knows it by.'),
  text('redirect', 'Redirect', '“scheme”, “loopback”, or the whole redirect URI as it is registered.'),
  toggle('redirectRelay', 'The redirect is an https relay page, which the list of providers saves'),
];

const signInAndTokens: Layout['more'] = [
  {
    title: 'Sign-in and sign-out',
    settings: [
      list('resource', 'Resource', 'The APIs that the sign-in’s token is for (RFC 8707).'),
      {
        ...text('maxAge', 'Longest time since login', 'In seconds. After that the provider asks again.'),
        kind: 'number',
      },
      text('logoutRedirectParam', 'Logout redirect parameter', 'In place of “post_logout_redirect_uri”.'),
      text('scopeParam', 'Scope parameter', 'For a provider that takes the scopes under another name.'),
      { ...choice('deviceFlow', 'Offer “Use a code instead”', { true: 'Yes', false: 'No' }), kind: 'switch' },
      list('acrValues', 'Kinds of authentication', 'The “acr_values” to ask for.'),
      choice('responseMode', 'Response mode', {
        query: 'Query',
        fragment: 'Fragment',
        form_post: 'Form post',
      }),
      {
        ...choice('offlineConsent', 'Ask for consent to stay signed in', { true: 'Yes', false: 'No' }),
        kind: 'switch',
      },
      toggle('par', 'Push the authorization request (PAR)'),
      toggle('devicePkce', 'Use PKCE in the device flow'),
    ],
  },
  {
    title: 'Tokens',
    settings: [
      text(
        'tokenResponsePath',
        'Path of the tokens',
        'For a token response that nests them, as in “data.user”.',
      ),
      {
        ...text('refreshOnStatus', 'Statuses that mean an expired token', 'Besides 401, such as 403.'),
        kind: 'numbers',
      },
      list('unreportedScopes', 'Scopes that are never reported', 'These are not shown as missing.'),
      choice('stepUpScopes', 'Scopes that a challenge lists', {
        all: 'All are needed',
        any: 'One is enough',
      }),
      choice('tokenRequestFormat', 'Format of token requests', { form: 'Form', json: 'JSON' }),
      list('issuerAliases', 'Other spellings of the issuer', 'An ID token may carry one of these.'),
      toggle('refreshWithRedirectUri', 'Send the redirect URI with a refresh'),
      toggle('refreshWithScope', 'Send the scopes with a refresh'),
      toggle('dpop', 'Bind tokens to this app (DPoP)'),
    ],
  },
  {
    title: 'Profile',
    settings: [
      list('profile.id', 'Path of the person’s ID', 'For a profile with no standard one, as in “user.id”.'),
      choice('profile.method', 'Profile request', { GET: 'GET', POST: 'POST' }),
    ],
  },
];

export const issuerLayout: Layout = {
  main: [
    {
      key: 'issuer',
      label: 'Issuer',
      placeholder: 'https://id.acme.example',
      hint: 'Its discovery URL works too. For plain OAuth 2.0, give the endpoints under “More settings” instead.',
    },
    { key: 'clientId', label: 'Client ID', hint: 'The provider gives it when you register the app.' },
    name,
    grant('Default (in the browser)', true),
    list(
      'scopes',
      'Scopes',
      'Separate them with spaces, and include “offline_access” to stay signed in. If you add a provider with none, it gets the usual ones.',
    ),
    apis,
  ],
  more: [
    { title: 'Client', settings: client },
    {
      title: 'Endpoints',
      settings: [
        text('discoveryUrl', 'Discovery URL', 'Only if it does not follow from the issuer.'),
        text('endpoints.authorization', 'Authorization endpoint'),
        text('endpoints.token', 'Token endpoint'),
        text('endpoints.device', 'Device endpoint'),
        text('endpoints.profile', 'Profile endpoint', 'Any JSON response that describes the person.'),
        text('endpoints.introspection', 'Introspection endpoint', 'The implicit flow checks its token here.'),
        text(
          'endpoints.validation',
          'Validation endpoint',
          'Or here: it responds with 200 to a valid token.',
        ),
      ],
    },
    ...signInAndTokens,
  ],
};

/** Rewords a message that is shown away from the form, such as that of a failed sign-in. */
export const inFormWords = (message: string): string => withLabels(message, allSettings(issuerLayout));

/** Only a new provider's id can be chosen, since accounts and the registered redirect URI refer to it. */
export function withId({ main, more }: Layout): Layout {
  const id: Setting = {
    key: 'id',
    label: 'Provider ID',
    hint: 'It ends the redirect URI, and cannot change later.',
  };
  return {
    main,
    more: more.map((group, index) => (index ? group : { ...group, settings: [...group.settings, id] })),
  };
}

/** A preset may turn a switch on, so leaving it alone is a third choice. */
function overriding(setting: Setting): Setting {
  if (setting.kind !== 'switch') return setting;
  return { ...setting, choices: Object.entries({ '': 'As the preset has it', true: 'Yes', false: 'No' }) };
}

export function presetLayout(preset: Preset): Layout {
  const general = [
    { ...name, placeholder: preset.name },
    { ...grant('As the preset has it', preset.deviceFlow), hint: preset.deviceHint },
    list('scopes', 'Scopes', 'In place of the preset’s own. Separate them with spaces.'),
    { ...apis, hint: 'In place of the preset’s own. Separate them with spaces.' },
  ];
  const groups = [
    { title: 'General', settings: general },
    { title: 'Client', settings: client },
    ...signInAndTokens,
  ];
  return {
    main: preset.fields,
    more: groups.map(({ title, settings }) => ({
      title,
      settings: settings
        .filter(({ key }) => !preset.fields.some((field) => field.key === key))
        .map(overriding),
    })),
  };
}
