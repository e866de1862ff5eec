// Every setting of a provider. Its type, its check, its row in the reference and its field in the form all
// follow from this table. `npx vitest run electron/providers/documentation -u` rewrites the docs from it.
import type { Setting, ValueType } from './setting.ts';

const row =
  <Type extends ValueType>(type: Type) =>
  (label: string, about = '') => ({ type, label, about });
const text = row('text');
const address = row('address');
const flag = row('flag');
const scopes = row('scopes');
const texts = row('texts');
const paths = row('paths');
const parameters = row('parameters');

/** `choices` gives each value its label. */
function choice<Choices extends Record<string, string>>(label: string, choices: Choices, about = '') {
  return { type: 'choice' as const, label, about, choices };
}

const holding =
  <Type extends 'object' | 'objects' | 'apis'>(type: Type) =>
  <Keys extends Record<string, Setting>>(label: string, about: string, keys: Keys) => ({
    type,
    label,
    about,
    keys,
  });
const object = holding('object');
const required = <Row extends Setting>(setting: Row) => ({ ...setting, required: true as const });

const client = {
  id: required(row('id')('Provider ID', 'Ends the redirect URI, and names the provider for its accounts.')),
  name: text('Name', 'What the window calls the provider.'),
  preset: text('Preset', 'Fills in a known provider’s settings.'),
  grant: choice('How to sign in', {
    code: 'In the browser',
    device: 'With a code on any device',
    client_credentials: 'As a service account',
    implicit: 'Implicit flow (legacy)',
    implicit_id_token: 'Implicit flow with an ID token (legacy)',
  }),
  clientId: required(row('textOrNumber')('Client ID', 'The provider gives it when you register the app.')),
  clientAuth: choice('Client authentication', {
    none: 'None (public client)',
    client_secret_basic: 'Secret in a Basic header',
    client_secret_post: 'Secret in the body',
    private_key_jwt: 'Private key',
  }),
  clientSecret: row('secret')('Client secret', 'The secret or key, in clear. Leave it out to be asked.'),
  keyId: text('Key ID', 'The `kid` of a private key.'),
  assertionAudience: choice('Audience of a client assertion', { issuer: 'Issuer', endpoint: 'Endpoint' }),
  registered: object('Registration', 'The app writes this when it registers a client.', {
    clientId: required(text('Registered client')),
    secretExpiresAt: row('seconds')('Expiry of its secret'),
  }),
  caveat: text('Caveat', 'A warning that the window shows.'),
};

const server = {
  issuer: address('Issuer', 'The issuer, or its discovery URL.'),
  discovery: flag('Read the metadata', 'On with an issuer, unless the endpoints are all given.'),
  discoveryUrl: address('Discovery URL', 'Where the metadata is, if that does not follow from the issuer.'),
  endpoints: object('Endpoints', 'These win over the metadata.', {
    authorization: address('Authorization endpoint'),
    token: address('Token endpoint'),
    userinfo: address('Userinfo endpoint'),
    profile: address('Profile endpoint', 'Any JSON about the person, read in place of userinfo.'),
    emails: address('Email endpoint', 'A list of `{ email, primary, verified }`.'),
    permissions: address('Permissions endpoint', 'A `data` list of `{ permission, status }`.'),
    jwks: address('Signing keys', 'Without them and an issuer, an ID token is ignored.'),
    revocation: address('Revocation endpoint'),
    introspection: address('Introspection endpoint'),
    validation: address('Validation endpoint', 'Answers 200 to a GET with a valid token.'),
    device: address('Device endpoint'),
    endSession: address('Sign-out page'),
    pushedAuthorization: address('Pushed authorization endpoint'),
    registration: address('Registration endpoint'),
  }),
  issuerAliases: texts('Other spellings of the issuer', 'Other issuers that an ID token may name.'),
  multiTenant: flag('Several tenants', 'The metadata’s issuer may differ in path, as by `{tenantid}`.'),
};

const signIn = {
  redirect: text('Way back', '`scheme`, `loopback`, or the whole redirect URI as registered.'),
  redirectRelay: flag('Relay page', 'The https redirect is a relay page.'),
  responseMode: choice('Response mode', { query: 'Query', fragment: 'Fragment', form_post: 'Form post' }),
  scopes: scopes('Scopes', 'Most servers keep you signed in only with `offline_access`.'),
  scopeParam: row('word')('Scope parameter', 'Carries the scopes in place of `scope`.'),
  scopeSeparator: choice('Scope separator', { ' ': 'Space', ',': 'Comma' }),
  prompt: text('Prompt'),
  chooseAccountPrompt: text('Prompt for another account', 'The `prompt` that asks who signs in.'),
  offlineConsent: flag('Ask for consent to stay signed in', 'Adds `prompt=consent` to `offline_access`.'),
  loginHint: text('Login hint'),
  maxAge: row('seconds')('Longest time since login', 'In seconds.'),
  acrValues: row('words')('Kinds of authentication', 'Sent as `acr_values`.'),
  resource: texts('Resource', 'The APIs that the token is for (RFC 8707).'),
  params: parameters('Sign-in parameters', 'Added to the authorization, device or service request.'),
  par: flag('Push the authorization request (PAR)', 'RFC 9126. On if the server requires it.'),
  deviceFlow: flag('Offer “Use a code instead”', 'Offered if the server has the endpoint.'),
  devicePkce: flag('Use PKCE in the device flow'),
  loginPage: object('Login page', 'Opens `url` with the authorization URL in `param`.', {
    url: required(address('Login page')),
    param: required(text('Login page’s parameter')),
  }),
  callbackParams: parameters('Callback parameters', 'A callback must carry just these values.'),
  callbackHmac: flag('Signed callback', 'Its `hmac` is the rest’s HMAC-SHA256 under the client secret.'),
  logoutRedirectParam: row('word')('Logout redirect parameter', 'In place of `post_logout_redirect_uri`.'),
};

const tokens = {
  dpop: flag('Bind tokens to this app (DPoP)', 'RFC 9449. On if the server requires it.'),
  tokenParams: parameters('Code exchange parameters', 'Added to the code exchange.'),
  refreshParams: parameters('Refresh parameters', 'Added to each refresh.'),
  tokenRequestFormat: choice('Format of token requests', { form: 'Form', json: 'JSON' }),
  tokenResponsePath: row('path')('Path of the tokens', 'Where the response nests them, as in `data.user`.'),
  refreshWithRedirectUri: flag('Send the redirect URI with a refresh'),
  refreshWithScope: flag('Send the scopes with a refresh'),
  refreshOnStatus: row('statuses')('Statuses that mean an expired token', 'An API’s statuses besides 401.'),
  scopeImplies: row('scopeMap')('Implied scopes', 'As in `{ "write_*": "read_*" }`.'),
  unreportedScopes: scopes('Scopes that are never reported', 'Never shown as missing. `*` matches any text.'),
  stepUpScopes: choice('Scopes that a challenge lists', { all: 'All are needed', any: 'One is enough' }),
  revocation: object('Revocation', 'For an endpoint that is not RFC 7009.', {
    method: required(choice('Revocation method', { POST: 'POST', DELETE: 'DELETE' })),
    auth: required(choice('Revocation credential', { none: 'None', basic: 'Secret', token: 'Token' })),
    jsonField: text('Revocation field', 'Carries the access token in JSON.'),
  }),
};

const apiToken = object('API’s own token', '', {
  grant: choice('How it gets its token', {
    refresh_token: 'By a refresh',
    token_exchange: 'By token exchange (RFC 8693)',
    jwt_bearer: 'By JWT bearer grant (RFC 7523)',
  }),
  scopes: scopes('Token’s scopes'),
  resource: texts('Token’s resource'),
  audience: text('Token’s audience'),
  subject: choice('Token to exchange', { access_token: 'The access token', id_token: 'The ID token' }),
  endpoint: address('Exchange endpoint', 'If it is not the provider’s token endpoint.'),
  clientId: row('textOrNumber')('Exchange client ID', 'If that server knows the app by another.'),
});

const apis = {
  apis: holding('apis')('API addresses', 'The token goes only to these and to paths under them.', {
    url: required(address('API address')),
    token: apiToken,
  }),
  tokenPlacement: object('Token placement', 'In place of `Authorization: Bearer`.', {
    header: row('headerName')('Token header'),
    prefix: row('headerValue')('Token prefix'),
    query: text('Token query parameter'),
  }),
  apiHeaders: row('headers')('API headers', 'Sent with every call. The window can read them.'),
  profile: object('Profile', 'Dotted paths to its fields; the first with a value wins.', {
    from: choice('More claims from', {
      token_response: 'The token response',
      access_token: 'The access token',
    }),
    method: choice('Profile request', { GET: 'GET', POST: 'POST' }),
    id: paths('Path of the person’s ID'),
    name: paths('Path of the name'),
    email: paths('Path of the email address'),
    emailVerified: paths('Path of “email verified”'),
    picture: paths('Path of the picture'),
  }),
  examples: holding('objects')('Examples', 'Requests that the window offers.', {
    name: required(text('Name')),
    url: required(text('URL')),
    method: text('Method'),
    headers: row('headers')('Headers'),
    body: row('body')('Body'),
  }),
};

export const settingGroups = {
  Client: client,
  Server: server,
  'Sign-in': signIn,
  Tokens: tokens,
  APIs: apis,
};

export const providerSettings = { ...client, ...server, ...signIn, ...tokens, ...apis };

/** Finds the innermost setting that a dotted path, such as `apis.1.token.scopes.0`, lies in. */
export function settingAt(path: string): Setting | undefined {
  let keys: Setting['keys'] = providerSettings;
  let found: Setting | undefined;
  for (const step of path.split('.').filter((each) => !/^\d+$/.test(each))) {
    if (!keys || !Object.hasOwn(keys, step)) break;
    found = keys[step];
    keys = found?.keys;
  }
  return found;
}

/** Gives what the form calls the setting that a failure's `field` names. */
export const labelOf = (path: string): string | undefined => settingAt(path)?.label;
