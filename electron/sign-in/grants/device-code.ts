import type { AuthorizationOptions } from '../../oauth/authorization.ts';
import type { Client } from '../../oauth/client.ts';
import { pollForTokens, requestDeviceCode, type DeviceRequest } from '../../oauth/device.ts';
import type { Grant } from './grant.ts';

export interface DeviceGrant extends Grant {
  readonly authorization: DeviceRequest;
}

/** RFC 8628. Resolves once the provider has given the code that the person enters. */
export async function deviceCode(client: Client, options: AuthorizationOptions): Promise<DeviceGrant> {
  const startedAt = client.clock.now();
  const authorization = await requestDeviceCode(client, options);
  const request = { ...options, startedAt };
  return {
    request,
    authorization,
    obtainTokens: (polling) => pollForTokens(polling, { ...request, ...authorization }),
  };
}
