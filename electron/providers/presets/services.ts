import { fixedLocalhost, fixedLoopback, type PresetData } from './preset.ts';

const slack = (): PresetData => ({
  id: 'slack',
  name: 'Slack',
  fields: [],
  register: [
    'At api.slack.com/apps, create an app. Under “OAuth & Permissions”, turn on PKCE, which cannot be undone.',
    'Add the redirect URI above, and the user token scopes channels:read and users:read. A desktop app cannot have bot scopes.',
  ],
  secret: { auth: 'client_secret_post' },
  addresses: [/^https:\/\/slack\.com(\/oauth\/.*)?$/],
  settings: {
    endpoints: {
      authorization: 'https://slack.com/oauth/v2/authorize',
      token: 'https://slack.com/api/oauth.v2.access',
      profile: 'https://slack.com/api/auth.test',
      revocation: 'https://slack.com/api/auth.revoke',
    },
    redirect: fixedLocalhost,
    // Slack's `scope` and the top level of its token response are for a bot.
    scopeParam: 'user_scope',
    tokenResponsePath: 'authed_user',
    scopes: ['channels:read', 'users:read'],
    scopeSeparator: ',',
    chooseAccountPrompt: '',
    apis: ['https://slack.com/api/'],
    // A user ID is unique only within its workspace.
    profile: { id: ['team_id user_id'], name: ['user'] },
    examples: [
      { name: 'Who am I', url: 'auth.test' },
      { name: 'List channels', url: 'conversations.list?limit=20' },
    ],
  },
});

const spotify = (): PresetData => ({
  id: 'spotify',
  name: 'Spotify',
  fields: [],
  register: [
    'In the Spotify developer dashboard, create an app for the Web API with the redirect URI above.',
    'In development mode its owner needs Premium, and each other person must be added as a user.',
  ],
  addresses: [/^https:\/\/accounts\.spotify\.com(\/.*)?$/],
  settings: {
    endpoints: {
      authorization: 'https://accounts.spotify.com/authorize',
      token: 'https://accounts.spotify.com/api/token',
      profile: 'https://api.spotify.com/v1/me',
    },
    redirect: fixedLoopback,
    scopes: ['user-read-private', 'user-read-email', 'playlist-read-private'],
    chooseAccountPrompt: '',
    apis: ['https://api.spotify.com/v1/'],
    profile: { id: ['account_id'], name: ['display_name', 'id'], picture: ['images.0.url'] },
    examples: [
      { name: 'Who am I', url: 'me' },
      { name: 'My playlists', url: 'me/playlists?limit=10' },
    ],
  },
});

const soundcloud = (): PresetData => ({
  id: 'soundcloud',
  name: 'SoundCloud',
  fields: [],
  register: ['Register an app on SoundCloud’s developer site, with the redirect URI above.'],
  secret: { auth: 'client_secret_post', neededFor: ['code'] },
  settings: {
    endpoints: {
      authorization: 'https://secure.soundcloud.com/authorize',
      token: 'https://secure.soundcloud.com/oauth/token',
      profile: 'https://api.soundcloud.com/me',
      revocation: 'https://secure.soundcloud.com/sign-out',
    },
    redirect: fixedLoopback,
    chooseAccountPrompt: '',
    revocation: { method: 'POST', auth: 'none', jsonField: 'access_token' },
    apis: ['https://api.soundcloud.com/'],
    tokenPlacement: { header: 'Authorization', prefix: 'OAuth ' },
    profile: { id: ['urn'], name: ['full_name', 'username'] },
    examples: [
      { name: 'Who am I', url: 'me' },
      { name: 'My tracks', url: 'me/tracks?limit=10&linked_partitioning=true' },
      { name: 'My playlists', url: 'me/playlists?limit=10&linked_partitioning=true' },
    ],
  },
});

const graph = 'https://graph.facebook.com/{apiVersion}';

const facebook = (): PresetData => ({
  id: 'facebook',
  name: 'Facebook',
  fields: [{ key: 'apiVersion', label: 'Graph API version', form: 'segment', default: 'v25.0' }],
  register: [
    'On Meta for Developers, create an app with Facebook Login and the email permission. Leave it in development mode, where localhost redirects are allowed.',
    'Use its app ID as the client ID, and its app secret as the client secret.',
  ],
  secret: { auth: 'client_secret_post', neededFor: ['code'] },
  addresses: [/^https:\/\/www\.facebook\.com$/],
  settings: {
    // Facebook's discovery document names no token endpoint.
    endpoints: {
      authorization: 'https://www.facebook.com/{apiVersion}/dialog/oauth',
      token: `${graph}/oauth/access_token`,
      profile: `${graph}/me?fields=id,name,email,picture`,
      permissions: `${graph}/me/permissions`,
      revocation: `${graph}/me/permissions`,
    },
    redirect: fixedLocalhost,
    scopes: ['public_profile', 'email'],
    scopeSeparator: ',',
    chooseAccountPrompt: '',
    revocation: { method: 'DELETE', auth: 'token' },
    apis: [`${graph}/me`],
    profile: { picture: ['picture.data.url'] },
    examples: [
      { name: 'Who am I', url: `${graph}/me?fields=id,name,email` },
      { name: 'My picture', url: `${graph}/me/picture?redirect=false` },
    ],
    caveat:
      'Facebook has no confirmed way for a live desktop app to sign in through the browser. This works only with your own app in development mode, and you sign in again when its token expires.',
  },
});

export const servicePresets = [slack, spotify, soundcloud, facebook];
