import type { PresetData } from './preset.ts';

const gitHubAt = (site: string, api: string): PresetData['settings'] => ({
  issuer: `${site}/login/oauth`,
  endpoints: {
    authorization: `${site}/login/oauth/authorize`,
    token: `${site}/login/oauth/access_token`,
    device: `${site}/login/device/code`,
    profile: `${api}/user`,
    emails: `${api}/user/emails`,
    revocation: `${api}/applications/{clientId}/token`,
  },
  apis: [`${api}/`],
});

const github = (): PresetData => ({
  id: 'github',
  name: 'GitHub',
  fields: [
    {
      key: 'host',
      label: 'Enterprise Server',
      form: 'base',
      optional: true,
      placeholder: 'github.acme.example',
      hint: 'Leave it empty for github.com.',
    },
  ],
  register: [
    'Under Settings, Developer settings, create an OAuth app with the callback URL above, and generate a client secret.',
  ],
  device: 'Tick “Enable Device Flow” in the OAuth app’s settings. That way needs no secret.',
  addresses: [/^https:\/\/github\.com(\/login\/oauth(\/\w+)?)?$/],
  secret: { auth: 'client_secret_post', neededFor: ['code'] },
  settings: {
    ...gitHubAt('https://github.com', 'https://api.github.com'),
    discovery: false,
    redirect: 'loopback',
    scopes: ['read:user', 'user:email'],
    scopeImplies: {
      user: ['read:user', 'user:email', 'user:follow'],
      repo: ['repo:status', 'repo_deployment', 'public_repo', 'repo:invite', 'security_events'],
      project: 'read:project',
      'admin:*': ['write:*', 'read:*', 'manage_runners:*', 'manage_billing:*'],
      'write:*': 'read:*',
    },
    chooseAccountPrompt: 'select_account',
    offlineConsent: false,
    revocation: { method: 'DELETE', auth: 'basic', jsonField: 'access_token' },
    // GitHub refuses a call that has no user agent.
    apiHeaders: { 'user-agent': 'oauth-desktop-client' },
    examples: [
      { name: 'Who am I', url: 'user' },
      { name: 'My repositories', url: 'user/repos?sort=updated&per_page=10' },
      { name: 'My email addresses', url: 'user/emails' },
    ],
  },
  given: { host: gitHubAt('{host}', '{host}/api/v3') },
});

const gitlab = (): PresetData => ({
  id: 'gitlab',
  name: 'GitLab',
  fields: [{ key: 'host', label: 'Host', form: 'base', default: 'gitlab.com' }],
  register: [
    'Under your profile’s Applications, add one with the redirect URI above.',
    'Untick “Confidential”, and tick the scopes openid, profile, email and read_api.',
    'Use its “Application ID”.',
  ],
  secret: { auth: 'client_secret_post' },
  device: 'It needs GitLab 17.9 or later. If the application has a switch for the device grant, turn it on.',
  addresses: [/^(?<host>https:\/\/gitlab\.[^/]+)(\/oauth\/\w+)?$/],
  settings: {
    issuer: '{host}',
    // GitLab's metadata leaves this endpoint out.
    endpoints: { device: '{host}/oauth/authorize_device' },
    scopes: ['openid', 'profile', 'email', 'read_api'],
    refreshWithRedirectUri: true,
    apis: ['{host}/api/v4/'],
    examples: [
      { name: 'Who am I', url: 'user' },
      { name: 'My projects', url: 'projects?membership=true&simple=true' },
      { name: 'My to-do list', url: 'todos' },
    ],
  },
});

const huggingface = (): PresetData => ({
  id: 'huggingface',
  name: 'Hugging Face',
  fields: [],
  register: [
    'In your settings, create an OAuth app without a secret, with the redirect URI above.',
    'Give it the scopes openid, profile, email and read-repos.',
  ],
  secret: { auth: 'client_secret_basic' },
  device: 'The app needs no further setting for it.',
  addresses: [/^https:\/\/huggingface\.co(\/oauth\/\w+)?$/],
  settings: {
    issuer: 'https://huggingface.co',
    redirect: 'loopback',
    scopes: ['openid', 'profile', 'email', 'read-repos'],
    apis: ['https://huggingface.co/api/'],
    examples: [
      { name: 'Who am I', url: 'whoami-v2' },
      { name: 'List models', url: 'models?limit=10' },
      { name: 'List datasets', url: 'datasets?limit=10' },
    ],
  },
});

const gitea = (): PresetData => ({
  id: 'gitea',
  name: 'Gitea or Forgejo',
  fields: [
    { key: 'host', label: 'Host', form: 'base', placeholder: 'codeberg.org' },
    {
      key: 'access',
      label: 'Access',
      form: 'text',
      default: 'read',
      choices: { read: 'Read only', write: 'Read and write' },
      hint: 'To change this after a sign-in, first revoke the app under Settings, Applications at Gitea.',
    },
  ],
  register: [
    'Under Settings, Applications, create an OAuth2 application with the redirect URI above.',
    'Untick “Confidential Client”.',
    'Forgejo does not limit a token to its scopes, so there the token can do all that you can.',
  ],
  secret: { auth: 'client_secret_post' },
  addresses: [/^(?<host>https:\/\/(codeberg\.org|(gitea|forgejo)\.[^/]+))(\/login\/oauth\/\w+)?$/],
  keysAddress: /\/login\/oauth\/keys$/,
  advice: [
    {
      when: /grant exists with different scope/,
      say: 'Revoke this app under Settings, Applications at Gitea, then sign in again.',
    },
    { when: /^client is not authorized$/, say: 'Sign in again.' },
  ],
  settings: {
    issuer: '{host}',
    redirect: 'loopback',
    scopes: ['openid', 'profile', 'email', 'read:user', 'read:repository'],
    chooseAccountPrompt: '',
    apis: ['{host}/api/v1/'],
    examples: [
      { name: 'Who am I', url: 'user' },
      { name: 'My repositories', url: 'user/repos?limit=10' },
    ],
  },
  given: {
    'access=write': {
      scopes: ['openid', 'profile', 'email', 'write:user', 'write:repository', 'write:issue'],
    },
  },
});

export const codeHostPresets = [github, gitlab, gitea, huggingface];
