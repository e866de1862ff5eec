import { authorizationCode } from './authorization-code.ts';
import { clientCredentials } from './client-credentials.ts';
import { deviceCode } from './device-code.ts';
import { implicit, implicitIdToken } from './implicit.ts';

/** The grants, by their names in a provider's settings. */
export const grants = {
  code: authorizationCode,
  device: deviceCode,
  client_credentials: clientCredentials,
  implicit,
  implicit_id_token: implicitIdToken,
};
