import * as oauth from 'oauth4webapi';
import { FoyerError, setUp } from '../../../shared/errors.ts';
import { traitsOf } from '../../../shared/grants.ts';
import { checkAddress, isLocal } from '../../providers/address.ts';
import { consentParameters, type AuthorizationOptions } from '../../oauth/authorization.ts';
import type { Client, TokenResponse } from '../../oauth/client.ts';
import { callEndpoint, checked, parties } from '../../oauth/endpoint.ts';
import { ownTokenParameters, requestTokens } from '../../oauth/grants.ts';
import { asSeconds, asText } from '../../oauth/json.ts';
import { pause } from '../../oauth/retry.ts';
import { invalidResponse, isOAuthError } from '../../oauth/errors.ts';
import { verifyIdToken } from '../../oauth/id-token.ts';
import type { DeviceAuthorization, DeviceGrant } from './grant.ts';

const maxWaitSeconds = 3600;

/** RFC 8628. */
export const deviceCode: DeviceGrant = {
  route: 'device',
  authorize,
  // OpenID Connect does not define the device flow, and some providers give no ID token in it.
  identify: (granted) => (granted.response.tokens.idToken ? verifyIdToken(granted) : undefined),
};

/** A browser sign-in can change to this grant, unless its tokens would come through the browser. */
export function offersDeviceFlow({ settings, server }: Client): boolean {
  return !traitsOf(settings).isImplicit && settings.deviceFlow !== false && !!server.endpoints.device;
}

async function authorize(client: Client, options: AuthorizationOptions): Promise<DeviceAuthorization> {
  const { settings, clock } = client;
  const parameters = consentParameters(client, { ...options, prompt: undefined });
  const pollParameters = ownTokenParameters(client, options);
  if (settings.devicePkce) {
    const verifier = oauth.generateRandomCodeVerifier();
    parameters.set('code_challenge', await oauth.calculatePKCECodeChallenge(verifier));
    parameters.set('code_challenge_method', 'S256');
    pollParameters.push(['code_verifier', verifier]);
  }
  const fields = await callEndpoint(client, 'device', (start, http) =>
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
    const advice = setUp('Give the right address in "endpoints.device".');
    throw invalidResponse(settings.name, `it has no "${missing}"`, advice);
  }
  const response = await checked(client, () =>
    oauth.processDeviceAuthorizationResponse(...parties(client), Response.json(normalized)),
  );
  const page = (address: string) =>
    checkAddress(address, isLocal(settings), `${settings.name}'s device page`);
  const complete = response.verification_uri_complete;
  const interval = Math.min(Math.max(asSeconds(fields.interval) ?? 5, 1), maxWaitSeconds);
  return {
    userCode: response.user_code,
    page: page(response.verification_uri),
    pageWithCode: complete === undefined ? undefined : page(complete),
    expiresAt: clock.now() + response.expires_in * 1000,
    poll: (signal) => poll({ ...client, signal }, response.device_code, pollParameters, interval),
  };
}

/** Polls the token endpoint until the signal aborts (RFC 8628 §3.4). A network fault only slows it down. */
async function poll(
  client: Client,
  code: string,
  additionalParameters: string[][],
  interval: number,
): Promise<TokenResponse> {
  // Until the endpoint has said to wait, a web page from it means a wrong address rather than an outage.
  let proven = false;
  for (;;) {
    await pause(client, interval);
    try {
      return await requestTokens(
        client,
        'poll',
        (start, options) =>
          oauth.deviceCodeGrantRequest(...start, code, { ...options, additionalParameters }),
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
