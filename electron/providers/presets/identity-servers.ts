import { setUp } from '../../../shared/errors.ts';
import { apisField, fixedLocalhost, fixedLoopback, type PresetData, type Template } from './preset.ts';

const scopes = ['openid', 'profile', 'email', 'offline_access'];

/** These servers guard the person's own APIs. Until one is named, userinfo is all that there is to call. */
const userinfoAt = (url: string): Template => ({ apis: [url], examples: [{ name: 'Who am I', url }] });

const auth0 = (): PresetData => ({
  id: 'auth0',
  name: 'Auth0',
  fields: [
    { key: 'domain', label: 'Domain', form: 'base', placeholder: 'acme.eu.auth0.com' },
    {
      key: 'audience',
      label: 'Audience',
      form: 'text',
      optional: true,
      hint: 'The identifier of your API at Auth0. Without it, the token is good only for the profile.',
    },
    apisField,
  ],
  register: [
    'Create an application of the type “Native”.',
    'Put the redirect URI above in “Allowed Callback URLs” and “Allowed Logout URLs”.',
    'To stay signed in to your own API, turn on “Allow Offline Access” for it.',
  ],
  device: 'Tick the grant type “Device Code” in the application’s Advanced Settings.',
  addresses: [/^(?<domain>https:\/\/[\w.-]+\.auth0\.com)(\/.*)?$/],
  secret: { auth: 'client_secret_post' },
  advice: [{ when: /service not found/i, say: setUp('Correct the audience in "params".') }],
  settings: {
    issuer: '{domain}/',
    redirect: fixedLoopback,
    scopes,
    offlineConsent: false,
    ...userinfoAt('{domain}/userinfo'),
  },
  given: { audience: { params: { audience: '{audience}' } } },
});

const okta = (): PresetData => ({
  id: 'okta',
  name: 'Okta',
  fields: [
    {
      key: 'domain',
      label: 'Domain',
      form: 'base',
      // The admin console has a host of its own, which is no issuer.
      normalize: [[/-admin(\.okta(preview|-emea)?\.com).*$/i, '$1']],
      placeholder: 'acme.okta.com',
    },
    {
      key: 'server',
      label: 'Authorization server',
      form: 'segment',
      optional: true,
      placeholder: 'default',
      hint: 'The ID of a custom server, which your own APIs need. Leave it empty for the org’s server.',
    },
    apisField,
  ],
  register: [
    'Create an app integration: “OIDC”, “Native Application”, with the grants Authorization Code and Refresh Token.',
    'Enter the redirect URI above for sign-in and for sign-out, and assign the people who may use it.',
  ],
  device: 'Add the grant “Device Authorization” to the app integration.',
  addresses: [
    /^(?<domain>https:\/\/[\w-]+\.okta(preview|-emea)?\.com)(\/oauth2\/(?!v1\b)(?<server>\w+))?(\/.*)?$/,
  ],
  settings: {
    issuer: '{domain}',
    scopes,
    offlineConsent: false,
    assertionAudience: 'endpoint',
    ...userinfoAt('{domain}/oauth2/v1/userinfo'),
  },
  given: {
    server: { issuer: '{domain}/oauth2/{server}', ...userinfoAt('{domain}/oauth2/{server}/v1/userinfo') },
  },
});

const keycloak = (): PresetData => ({
  id: 'keycloak',
  name: 'Keycloak',
  fields: [
    {
      key: 'host',
      label: 'Host',
      form: 'base',
      normalize: [[/\/realms\/.*$/, '']],
      placeholder: 'id.acme.example',
    },
    { key: 'realm', label: 'Realm', form: 'segment', placeholder: 'acme' },
    apisField,
  ],
  register: [
    'In the realm, create an OpenID Connect client with “Client authentication” off and “Standard flow” on.',
    'Put the redirect URI above in “Valid redirect URIs” and “Valid post logout redirect URIs”.',
    'Keycloak refuses a public client’s token exchange, so give an API its own token by a refresh.',
  ],
  device: 'Turn on “OAuth 2.0 Device Authorization Grant” for the client.',
  addresses: [
    /^(?<host>https?:\/\/.+?)\/realms\/(?<realm>[^/%]+)(\/(protocol|account).*)?$/,
    /^(?<host>https?:\/\/.+?)\/admin\/[^/]+\/console\/#\/(?<realm>[^/%]+)/,
  ],
  advice: [
    {
      when: /public client is not allowed to exchange/i,
      say: setUp(
        'Turn on Client authentication and Standard token exchange at Keycloak, or get this API’s token by a refresh in "apis".',
      ),
    },
  ],
  settings: {
    issuer: '{host}/realms/{realm}',
    // A client that requires PKCE requires it in the device flow too.
    devicePkce: true,
    // Keycloak refreshes without offline_access, and with it a token would outlive the person's logout.
    scopes: ['openid', 'profile', 'email'],
    ...userinfoAt('{host}/realms/{realm}/protocol/openid-connect/userinfo'),
  },
});

const identityserver = (): PresetData => ({
  id: 'identityserver',
  name: 'IdentityServer',
  fields: [{ key: 'host', label: 'Host', form: 'base', placeholder: 'id.acme.example' }, apisField],
  register: [
    'Add a client with the code grant, RequireClientSecret = false and AllowOfflineAccess = true.',
    'Allow it the scopes openid, profile and email.',
    'Put the redirect URI above in RedirectUris and PostLogoutRedirectUris.',
  ],
  device: 'Add the device flow to the client’s AllowedGrantTypes.',
  settings: { issuer: '{host}', scopes, ...userinfoAt('{host}/connect/userinfo') },
});

const cognito = (): PresetData => ({
  id: 'cognito',
  name: 'Amazon Cognito',
  fields: [
    { key: 'region', label: 'Region', form: 'label', placeholder: 'eu-west-1' },
    { key: 'userPoolId', label: 'User pool ID', form: 'segment', placeholder: 'eu-west-1_AbC123' },
    {
      key: 'domain',
      label: 'Domain',
      form: 'base',
      placeholder: 'acme.auth.eu-west-1.amazoncognito.com',
      hint: 'The domain of the user pool’s login pages.',
    },
    {
      key: 'issuerHost',
      label: 'Issuer type',
      form: 'label',
      default: 'cognito-idp',
      choices: {
        'cognito-idp': 'Original (cognito-idp)',
        'issuer-cognito-idp': 'Updated (issuer-cognito-idp)',
      },
    },
    apisField,
  ],
  register: [
    'Give the user pool a domain, and create an app client with no client secret.',
    'Allow it the authorization code grant and the scopes openid, profile and email.',
    'Put the redirect URI above in “Allowed callback URLs” and “Allowed sign-out URLs”.',
  ],
  secret: { auth: 'client_secret_basic' },
  addresses: [
    /^https:\/\/(?<issuerHost>(issuer-)?cognito-idp)\.(?<region>[\w-]+)\.amazonaws\.com\/(?<userPoolId>[\w-]+)$/,
    /^(?<domain>https:\/\/[\w-]+\.auth\.(?<region>[\w-]+)\.amazoncognito\.com)(\/.*)?$/,
  ],
  server: { logoutRedirectParam: 'logout_uri' },
  settings: {
    issuer: 'https://{issuerHost}.{region}.amazonaws.com/{userPoolId}',
    redirect: fixedLocalhost,
    // Cognito always gives a refresh token, and knows no offline_access.
    scopes: ['openid', 'profile', 'email'],
    ...userinfoAt('{domain}/oauth2/userInfo'),
  },
});

export const identityPresets = [auth0, okta, keycloak, identityserver, cognito];
