import { apisField, fixedLocalhost, type PresetData } from './preset.ts';

const togo = (): PresetData => ({
  id: 'togo',
  name: 'Togo ID',
  fields: [
    { key: 'host', label: 'Base URL', form: 'base', default: 'https://id2.runswithtogo.com/identity' },
    { ...apisField, hint: 'The Togo APIs that your client may call, separated by spaces.' },
  ],
  register: [
    'Ask Togo Group for a client for a device app, with the redirect URI above.',
    'For the fleet API, add the scope cosmos under “More settings”.',
  ],
  settings: {
    grant: 'implicit_id_token',
    issuer: '{host}',
    scopes: ['openid', 'email', 'profile'],
    loginPage: {
      url: '{host}/login?profile=togo&behaviourProfile=togo&client_id={clientId}',
      param: 'ReturnUrl',
    },
    caveat:
      'Togo ID uses the legacy implicit flow: its ID token comes through the browser and is the API credential. It cannot be refreshed or revoked.',
  },
});

const service = '{host}:{port}/{apiVersion}';

const logmein = (): PresetData => ({
  id: 'logmein',
  name: 'LogmeIn',
  fields: [
    { key: 'host', label: 'Host', form: 'host', default: 'api.actisec.com' },
    { key: 'port', label: 'Port', form: 'port', default: '443' },
    { key: 'apiVersion', label: 'API version', form: 'segment', default: 'v1' },
  ],
  register: ['Ask the operator of the service for a client with the redirect URI above.'],
  settings: {
    grant: 'implicit',
    endpoints: {
      authorization: `${service}/oauth2/auth`,
      validation: `${service}/oauth2/validatetoken`,
      profile: `${service}/res/profile`,
    },
    redirect: fixedLocalhost,
    scopes: ['profile'],
    chooseAccountPrompt: '',
    apis: [`${service}/res/`],
    tokenPlacement: { query: 'access_token' },
    profile: { id: ['id', 'email'] },
    examples: [{ name: 'Who am I', url: 'profile' }],
    caveat:
      'LogmeIn offers only the legacy implicit flow and takes the token in the URL. Its validation is not known to name an audience, so the app cannot check that a token was issued to this client.',
  },
});

export const legacyPresets = [togo, logmein];
