import { calculatePKCECodeChallenge } from 'oauth4webapi';
import { dpopThumbprint } from '../../oauth/dpop.ts';
import { authorizationCodeGrant } from '../../oauth/grants.ts';
import { verifyIdToken } from '../../oauth/id-token.ts';
import type { BrowserGrant } from './grant.ts';

/** RFC 6749 §4.1, with PKCE (RFC 7636). With DPoP, the code is bound to the key too (RFC 9449 §10). */
export const authorizationCode: BrowserGrant = {
  route: 'browser',
  parameters: async ({ dpopKey }, { verifier }) => ({
    response_type: 'code',
    code_challenge: await calculatePKCECodeChallenge(verifier),
    code_challenge_method: 'S256',
    ...(dpopKey && { dpop_jkt: await dpopThumbprint(dpopKey) }),
  }),
  obtainTokens: authorizationCodeGrant,
  identify: verifyIdToken,
};
