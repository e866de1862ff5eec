import * as oauth from 'oauth4webapi';
import { FoyerError } from '../../shared/errors.ts';
import { checkAddress, isLocal } from '../providers/address.ts';
import { requireEndpoint, consentParameters, type AuthorizationOptions } from './authorization.ts';
import type { Client, TokenResponse } from './client.ts';
import { callEndpoint, checked, parties } from './endpoint.ts';
import { ownTokenParameters, requestTokens } from './grants.ts';
import { asSeconds, asText } from './json.ts';
import { pause } from './retry.ts';
import { invalidResponse, isOAuthError } from './errors.ts';

export interface DeviceRequest {
  deviceCode: string;
  /** This is the PKCE verifier, where the request carried a challenge. */
  verifier?: string;
  userCode: string;
  page: URL;
  pageWithCode?: URL;
  intervalSeconds: number;
  expiresAt: number;
}

const maxWaitSeconds = 3600;

/** Sends the device authorization request (RFC 8628 §3.1). */
export async function requestDeviceCode(
  client: Client,
  options: AuthorizationOptions,
): Promise<DeviceRequest> {
  const { settings, clock } = client;
  requireEndpoint(client, 'device');
  const parameters = consentParameters(client, { ...options, prompt: undefined });
  const verifier = settings.devicePkce ? oauth.generateRandomCodeVerifier() : undefined;
  if (verifier) {
    parameters.set('code_challenge', await oauth.calculatePKCECodeChallenge(verifier));
    parameters.set('code_challenge_method', 'S256');
  }
  const fields = await callEndpoint(client, (start, http) =>
    oauth.deviceAuthorizationRequest(...start, parameters, http),
  );
  const normalized = {
    device_code: asText(fields.device_code),
    user_code: asText(fields.user_code),
    verification_uri: asText(fields.verification_uri ?? fields.verification_url),
    verification_uri_complete: asText(fields.verification_uri_complete),
    expires_in: Math.min(asSeconds(fields.expires_in) ?? 900, maxWaitSeconds),
  };
  const missing = (['device_code', 'user_code', 'verification_uri'] as const).find(
    (name) => !normalized[name],
  );
  if (missing) {
    const advice = `Check that endpoints.device for "${settings.id}" is the device authorization endpoint of RFC 8628.`;
    throw invalidResponse(settings.name, `it has no "${missing}"`, { advice });
  }
  const response = await checked(client, () =>
    oauth.processDeviceAuthorizationResponse(...parties(client), Response.json(normalized)),
  );
  const page = (address: string) =>
    checkAddress(address, isLocal(settings), `${settings.name}'s device page`);
  const complete = response.verification_uri_complete;
  return {
    verifier,
    deviceCode: response.device_code,
    userCode: response.user_code,
    page: page(response.verification_uri),
    pageWithCode: complete === undefined ? undefined : page(complete),
    intervalSeconds: Math.min(Math.max(asSeconds(fields.interval) ?? 5, 1), maxWaitSeconds),
    expiresAt: clock.now() + response.expires_in * 1000,
  };
}

/** Polls the token endpoint until the signal aborts (RFC 8628 §3.4). A network fault only slows it down. */
export async function pollForTokens(
  client: Client,
  request: DeviceRequest & AuthorizationOptions,
): Promise<TokenResponse> {
  const additionalParameters = ownTokenParameters(client, request);
  if (request.verifier) additionalParameters.push(['code_verifier', request.verifier]);
  let interval = request.intervalSeconds;
  // Until the endpoint has said to wait, a web page from it means a wrong address rather than an outage.
  let proven = false;
  for (;;) {
    await pause(client, interval);
    try {
      return await requestTokens(
        client,
        (start, options) =>
          oauth.deviceCodeGrantRequest(...start, request.deviceCode, { ...options, additionalParameters }),
        { proven },
      );
    } catch (error) {
      proven ||= isOAuthError(error, 'authorization_pending', 'slow_down');
      if (isOAuthError(error, 'authorization_pending')) continue;
      const unreachable =
        error instanceof FoyerError &&
        ['offline', 'timeout'].includes(error.code) &&
        !isOAuthError(error, 'expired_token');
      if (!unreachable && !isOAuthError(error, 'slow_down')) throw error;
      interval += 5;
    }
  }
}
