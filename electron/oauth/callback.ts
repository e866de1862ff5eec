import { createHmac, timingSafeEqual } from 'node:crypto';
import * as oauth from 'oauth4webapi';
import { setUp } from '../../shared/errors.ts';
import { traitsOf } from '../../shared/grants.ts';
import { errorCodes } from '../trace.ts';
import { redactor } from '../redaction/redactor.ts';
import type { AuthorizationRequest } from './authorization.ts';
import type { Client } from './client.ts';
import { checked, parties } from './endpoint.ts';
import { isTenantIssuer } from './id-token.ts';
import { findErrorResponse, registeredName, toOAuthError } from './error-response.ts';
import { invalidResponse } from './errors.ts';

/** An authorization response that has passed `checkCallback`. The grants accept no other. */
export interface CheckedCallback {
  /** oauth4webapi marks this object, and its code exchange refuses any other. */
  readonly validated: URLSearchParams;
  readonly fields: Record<string, string>;
}

/** Checks `iss` (RFC 9207). With no issuer configured, it must have an endpoint's origin. */
function isOwnIssuer(client: Client, iss: string): boolean {
  const { issuer, endpoints } = client.server;
  if (issuer !== undefined) return iss === issuer || isTenantIssuer(client, iss);
  const origins = [endpoints.authorization, endpoints.token].map((url) => url && new URL(url).origin);
  return URL.canParse(iss) && origins.includes(new URL(iss).origin);
}

function hasValidHmac(parameters: URLSearchParams, secret: string): boolean {
  const signed = new URLSearchParams(parameters);
  signed.delete('hmac');
  signed.delete('signature');
  signed.sort();
  const expected = createHmac('sha256', secret).update(signed.toString().replaceAll('+', '%20')).digest();
  const given = Buffer.from(parameters.get('hmac') ?? '', 'hex');
  return given.length === expected.length && timingSafeEqual(given, expected);
}

export async function checkCallback(
  client: Client,
  request: AuthorizationRequest,
  parameters: URLSearchParams,
): Promise<CheckedCallback> {
  const { settings, server } = client;
  const invalid = invalidResponse.bind(null, settings.name);
  const fields = Object.fromEntries(parameters);
  redactor.learn([fields.code, fields.access_token, fields.id_token]);
  if (Object.keys(fields).length !== parameters.size) throw invalid('it repeats a parameter');

  // The issuer is checked first, so that another server's error cannot pass as this one's (RFC 9207 §2.4).
  const { iss } = fields;
  if (iss !== undefined && !isOwnIssuer(client, iss)) {
    const expected = server.issuer ?? 'the origin of its endpoints';
    throw invalid(`its "iss" is not ${expected}`, setUp('If you trust that server, correct "issuer".'), iss);
  }
  // An ID token names the issuer itself, so servers leave `iss` out beside one.
  const implicitIdToken = traitsOf(settings).isImplicit && fields.id_token !== undefined;
  const unattributed = iss === undefined && server.sendsIss && !implicitIdToken;

  // Some servers leave `iss` out of errors. Nothing is sent after one, so its code counts, but not its text.
  const error = findErrorResponse(fields);
  if (error) {
    const known = errorCodes.has(registeredName(error.error)) ? error.error : 'unknown';
    throw toOAuthError({ client, step: 'callback' }, unattributed ? { error: known } : error);
  }
  if (unattributed)
    throw invalid('it has no "iss"', setUp('Have the provider send it, as its metadata says.'));

  for (const [name, value] of Object.entries(settings.callbackParams ?? {})) {
    if (fields[name] !== value) throw invalid(`its "${name}" is not ${value}`);
  }
  if (settings.callbackHmac && !(client.secret && hasValidHmac(parameters, client.secret))) {
    throw invalid('its "hmac" does not match the client secret');
  }

  const [as, identity] = parties(client);
  const expecting = {
    ...as,
    issuer: iss ?? as.issuer,
    authorization_response_iss_parameter_supported: false,
  };
  const core = new URLSearchParams(
    [...parameters].filter(([name]) => ['code', 'state', 'iss'].includes(name)),
  );
  const validated = await checked(client, () =>
    oauth.validateAuthResponse(expecting, identity, core, request.state),
  );
  return { validated, fields };
}
