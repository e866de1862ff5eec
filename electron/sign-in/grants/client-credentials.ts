import { clientCredentialsGrant } from '../../oauth/grants.ts';
import type { ServiceGrant } from './grant.ts';

/** RFC 6749 §4.4: the client signs in as itself, so there is no browser and nobody to identify. */
export const clientCredentials: ServiceGrant = { route: 'service', obtainTokens: clientCredentialsGrant };
