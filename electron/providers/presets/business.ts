import { fixedLocalhost, fixedLoopback, type PresetData } from './preset.ts';

const admin = 'https://{shop}.myshopify.com/admin';

const graphQl = (name: string, query: string) => ({
  name,
  method: 'POST',
  url: 'graphql.json',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify({ query }),
});

const shopify = (): PresetData => ({
  id: 'shopify',
  name: 'Shopify',
  fields: [
    {
      key: 'shop',
      label: 'Shop',
      // The secret is posted to this host, so nothing but one label may go into it.
      form: 'label',
      normalize: [[/^https:\/\/|\.myshopify\.com(\/admin)?\/?$/gi, '']],
      placeholder: 'acme',
      hint: 'The name before .myshopify.com.',
    },
    { key: 'apiVersion', label: 'Admin API version', form: 'segment', default: '2026-07' },
  ],
  register: [
    'In Shopify’s Dev Dashboard, create an app for your own shop with the scope read_products.',
    'Add the redirect URI above to its allowed redirect URLs.',
    'Set its app URL to http://127.0.0.1:8765, since Shopify demands that the two have the same host.',
  ],
  addresses: [/^https:\/\/(?<shop>[\w-]+)\.myshopify\.com(\/admin.*)?$/],
  secret: { auth: 'client_secret_post', neededFor: ['code'] },
  settings: {
    endpoints: { authorization: `${admin}/oauth/authorize`, token: `${admin}/oauth/access_token` },
    redirect: fixedLoopback,
    scopes: ['read_products'],
    scopeSeparator: ',',
    scopeImplies: { 'write_*': 'read_*' },
    chooseAccountPrompt: '',
    // Only a token for one member of staff says who signed in.
    params: { 'grant_options[]': 'per-user' },
    tokenRequestFormat: 'json',
    callbackParams: { shop: '{shop}.myshopify.com' },
    callbackHmac: true,
    apis: [`${admin}/api/{apiVersion}/`],
    tokenPlacement: { header: 'X-Shopify-Access-Token', prefix: '' },
    profile: {
      from: 'token_response',
      id: ['associated_user.id'],
      name: ['associated_user.first_name associated_user.last_name'],
      email: ['associated_user.email'],
      emailVerified: ['associated_user.email_verified'],
    },
    examples: [
      graphQl('The shop', '{ shop { name currencyCode } }'),
      graphQl('List products', '{ products(first: 10) { nodes { id title } } }'),
    ],
    caveat:
      'It is not confirmed that Shopify accepts a desktop app’s redirect. It needs the app’s secret, so use this only with an app of your own shop.',
  },
});

const rest = 'https://{account}.suitetalk.api.netsuite.com/services/rest';

const netsuite = (): PresetData => ({
  id: 'netsuite',
  name: 'NetSuite',
  fields: [
    {
      key: 'account',
      label: 'Account ID',
      form: 'label',
      normalize: [
        [/^https:\/\/|\.app\.netsuite\.com.*$/gi, ''],
        [/_/g, '-'],
      ],
      placeholder: '1234567-sb1',
      hint: 'As it stands before .app.netsuite.com in your address bar.',
    },
  ],
  register: [
    'Enable the features OAuth 2.0 and REST Web Services, and create an integration record.',
    'On it, tick “Authorization Code Grant”, “Public Client” and the scope “REST Web Services”, and enter the redirect URI above.',
  ],
  secret: { auth: 'client_secret_basic' },
  settings: {
    endpoints: {
      authorization: 'https://{account}.app.netsuite.com/app/login/oauth2/authorize.nl',
      token: `${rest}/auth/oauth2/v1/token`,
      revocation: `${rest}/auth/oauth2/v1/revoke`,
    },
    scopes: ['rest_webservices'],
    apis: [`${rest}/record/v1/`, `${rest}/query/v1/`],
    profile: { from: 'access_token' },
    examples: [
      { name: 'List customers', url: 'customer?limit=10' },
      { name: 'List record types', url: 'metadata-catalog' },
    ],
    caveat:
      'NetSuite has no profile for plain OAuth 2.0, so an account shows only the numbers of its role and user.',
  },
});

const salesforceOAuth = '{domain}/services/oauth2';

const salesforce = (): PresetData => ({
  id: 'salesforce',
  name: 'Salesforce',
  fields: [
    {
      key: 'domain',
      label: 'My Domain',
      form: 'base',
      // The address bar shows these hosts, and neither serves OAuth or the API.
      normalize: [[/\.(lightning\.force|my\.salesforce-setup)\.com.*$/i, '.my.salesforce.com']],
      placeholder: 'acme.my.salesforce.com',
      hint: 'Your org’s own address, from Setup, My Domain. The API is not at login.salesforce.com.',
    },
    { key: 'apiVersion', label: 'API version', form: 'segment', default: 'v62.0' },
  ],
  register: [
    'In Setup, create an External Client App with OAuth, the callback URL above and the scopes api, id and refresh_token.',
    'Untick “Require secret for Web Server Flow” and “Require secret for Refresh Token Flow”.',
    'Use its “Consumer Key” as the client ID.',
  ],
  secret: { auth: 'client_secret_post' },
  addresses: [
    /^(?<domain>https:\/\/[\w.-]+\.(my\.salesforce|lightning\.force)\.com)(\/.*)?$/,
    /^https:\/\/(login|test)\.salesforce\.com(\/.*)?$/,
  ],
  // An expired token gets 403 from userinfo, and no token response says when it expires.
  server: { refreshOnStatus: [403], deviceFlow: false },
  settings: {
    endpoints: {
      authorization: `${salesforceOAuth}/authorize`,
      token: `${salesforceOAuth}/token`,
      profile: `${salesforceOAuth}/userinfo`,
      revocation: `${salesforceOAuth}/revoke`,
    },
    redirect: fixedLocalhost,
    scopes: ['api', 'id', 'refresh_token'],
    scopeImplies: { full: ['api', 'id', 'web'], refresh_token: 'offline_access' },
    apis: ['{domain}/services/data/{apiVersion}/', `${salesforceOAuth}/userinfo`],
    examples: [
      { name: 'Who am I', url: `${salesforceOAuth}/userinfo` },
      { name: 'List accounts', url: 'query?q=SELECT+Id,Name+FROM+Account+LIMIT+10' },
    ],
  },
});

export const businessPresets = [salesforce, shopify, netsuite];
