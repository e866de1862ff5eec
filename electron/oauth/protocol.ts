// The protocol with its libraries, as one chunk that the accounts load on first use.
export { discover } from '../providers/discovery.ts';
export { authorizationRequest, authorizationUrl, expectsIdToken, randomState } from './authorization.ts';
export { checkCallback } from './callback.ts';
export { describePerson, showableClaims } from './claims.ts';
export { importClientKey } from './client-auth.ts';
export { pollForTokens, requestDeviceCode } from './device.ts';
export { generateDpopKey } from './dpop.ts';
export { clientCredentialsGrant, exchangeCode, refreshGrant } from './grants.ts';
export { namesSamePerson, prefetchKeys, verifyIdToken } from './id-token.ts';
export { readImplicitAnswer, requireValidation } from './implicit.ts';
export { claimsInAnswer, fetchClaims, fetchPermissions, profileEndpoint } from './profile.ts';
export { endSessionUrl, revokeTokens } from './revocation.ts';
