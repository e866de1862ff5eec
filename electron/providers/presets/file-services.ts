import { setUp } from '../../../shared/errors.ts';
import { fixedLocalhost, type PresetData } from './preset.ts';

const google = (): PresetData => ({
  id: 'google',
  name: 'Google',
  fields: [],
  register: [
    'In the Google Cloud console, enable the Google Drive API and set up the consent screen.',
    'Create an OAuth client of the type “Desktop app”. It takes any loopback address, so there is no redirect URI to enter.',
    'While the consent screen is in “Testing”, add yourself as a test user and expect to sign in again every 7 days.',
  ],
  secret: { auth: 'client_secret_post', neededFor: ['code', 'device'] },
  device:
    'Google needs a client of the type “TVs and Limited Input devices” for this. A “Desktop app” is refused.',
  addresses: [/^https:\/\/accounts\.google\.com(\/o\/oauth2\/.*)?$/],
  server: {
    issuerAliases: ['accounts.google.com'],
    scopeImplies: { 'https://www.googleapis.com/auth/userinfo.*': '*' },
    stepUpScopes: 'any',
    chooseAccountPrompt: 'select_account',
    // A client can do either the browser's flow or the device flow, by its type.
    deviceFlow: false,
  },
  settings: {
    issuer: 'https://accounts.google.com',
    redirect: 'loopback',
    scopes: ['openid', 'profile', 'email', 'https://www.googleapis.com/auth/drive.file'],
    apis: ['https://www.googleapis.com/drive/v3/', 'https://www.googleapis.com/upload/drive/v3/'],
    examples: [
      { name: 'List Drive files', url: 'files?pageSize=20&q=trashed%3Dfalse' },
      { name: 'Storage in use', url: 'about?fields=user,storageQuota' },
      {
        name: 'Upload a note',
        method: 'POST',
        url: 'https://www.googleapis.com/upload/drive/v3/files?uploadType=media',
        headers: { 'content-type': 'text/plain' },
        body: 'A first note.',
      },
    ],
  },
});

const microsoftGraph = 'https://graph.microsoft.com';

const withOwnApi = {
  apis: [`${microsoftGraph}/v1.0/`, { url: '{api}/', token: { scopes: ['{apiScope}'] } }],
};

const microsoft = (): PresetData => ({
  id: 'microsoft',
  name: 'Microsoft',
  fields: [
    {
      key: 'tenant',
      label: 'Tenant',
      form: 'segment',
      default: 'common',
      hint: '“common” for any account, “organizations”, “consumers”, or your tenant’s ID or domain.',
    },
    {
      key: 'api',
      label: 'Your own API',
      form: 'base',
      optional: true,
      placeholder: 'https://api.acme.example/v1/',
      hint: 'It gets a token of its own from the same sign-in. Leave it empty for Microsoft Graph alone.',
    },
    {
      key: 'apiScope',
      label: 'Scope of your API',
      form: 'text',
      optional: true,
      placeholder: 'api://your-api/access_as_user',
      hint: 'As “Expose an API” shows it. Add it to this application’s API permissions too.',
    },
  ],
  register: [
    'In the Microsoft Entra admin center, register an application for the account types that match the tenant below.',
    'Add the platform “Mobile and desktop applications” with the redirect URI above. Create no secret.',
    'Use its “Application (client) ID”.',
  ],
  secret: { auth: 'client_secret_post' },
  serviceScopes: [`${microsoftGraph}/.default`],
  device: 'Turn on “Allow public client flows” under the application’s Authentication.',
  addresses: [
    /^https:\/\/login\.microsoftonline\.com\/(?<tenant>[\w.-]+)(\/v2\.0|\/oauth2\/.*)?$/,
    /^https:\/\/(sts|login)\.windows\.net\/(?<tenant>[\w.-]+)$/,
  ],
  refusesResource: true,
  advice: [
    {
      when: /AADSTS9002327|single.page app/i,
      say: setUp('Move the redirect URI to the “Mobile and desktop applications” platform at Entra.'),
    },
    { when: /AADSTS700025/, say: setUp('Set "clientAuth" to "none".') },
  ],
  server: {
    multiTenant: true,
    assertionAudience: 'endpoint',
    // A token is for one API, and only the scopes of a refresh say which.
    refreshWithScope: true,
    scopeImplies: {
      [`${microsoftGraph}/*`]: '*',
      '*': `${microsoftGraph}/*`,
      '*.ReadWrite': '*.Read',
      '*.ReadWrite.All': ['*.Read.All', '*.ReadWrite', '*.Read'],
    },
    unreportedScopes: ['profile', 'email', '*.default'],
    chooseAccountPrompt: 'select_account',
    // Forced consent fails for everyone in a tenant where only administrators may give it.
    offlineConsent: false,
    deviceFlow: false,
  },
  settings: {
    issuer: 'https://login.microsoftonline.com/{tenant}/v2.0',
    // The portal takes 127.0.0.1 only through the manifest, and any port is documented only for localhost.
    redirect: 'http://localhost/oauth/callback/{id}',
    scopes: ['openid', 'profile', 'email', 'offline_access', 'User.Read', 'Files.Read'],
    apis: [`${microsoftGraph}/v1.0/`],
    examples: [
      { name: 'Who am I', url: 'me' },
      { name: 'List OneDrive files', url: 'me/drive/root/children' },
      { name: 'My photo', url: 'me/photo/$value' },
    ],
  },
  given: { api: withOwnApi, apiScope: withOwnApi },
});

const dropboxApi = 'https://api.dropboxapi.com';

const dropbox = (): PresetData => ({
  id: 'dropbox',
  name: 'Dropbox',
  fields: [],
  register: [
    'In the Dropbox App Console, create an app with the permissions account_info.read, files.metadata.read and files.content.read.',
    'Add the redirect URI above, and leave “Allow public clients” on.',
    'Use its “App key” as the client ID.',
  ],
  secret: { auth: 'client_secret_post' },
  addresses: [/^https:\/\/(www\.)?dropbox\.com(\/oauth2\/\w+)?$/],
  settings: {
    endpoints: {
      authorization: 'https://www.dropbox.com/oauth2/authorize',
      token: `${dropboxApi}/oauth2/token`,
      profile: `${dropboxApi}/2/users/get_current_account`,
      revocation: `${dropboxApi}/2/auth/token/revoke`,
    },
    redirect: fixedLocalhost,
    scopes: ['account_info.read', 'files.metadata.read', 'files.content.read'],
    // Without this, Dropbox gives no refresh token.
    params: { token_access_type: 'offline' },
    chooseAccountPrompt: '',
    revocation: { method: 'POST', auth: 'token' },
    apis: [`${dropboxApi}/2/`, 'https://content.dropboxapi.com/2/'],
    profile: {
      method: 'POST',
      id: ['account_id'],
      name: ['name.display_name'],
      picture: ['profile_photo_url'],
    },
    examples: [
      { name: 'Who am I', method: 'POST', url: 'users/get_current_account' },
      {
        name: 'List files',
        method: 'POST',
        url: 'files/list_folder',
        headers: { 'content-type': 'application/json' },
        body: '{ "path": "" }',
      },
    ],
  },
});

export const fileServicePresets = [google, microsoft, dropbox];
