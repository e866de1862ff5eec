import type { AuthorizationOptions, AuthorizationRequest, ResponseType } from '../../oauth/authorization.ts';
import type { CheckedCallback } from '../../oauth/callback.ts';
import type { Client, TokenResponse } from '../../oauth/client.ts';
import type { Granted, IdClaims } from '../../oauth/id-token.ts';

export interface Grant {
  /** Verifies the ID token that says who signed in. Without one, the profile says so. */
  identify?: (granted: Granted) => Promise<IdClaims | undefined> | undefined;
}

export interface BrowserGrant extends Grant, ResponseType {
  route: 'browser';
  obtainTokens(
    client: Client,
    request: AuthorizationRequest,
    callback: CheckedCallback,
  ): Promise<TokenResponse>;
}

export interface ServiceGrant extends Grant {
  route: 'service';
  obtainTokens(client: Client, options: AuthorizationOptions): Promise<TokenResponse>;
}

/** The code that the person enters on another device, and the wait for them to do so (RFC 8628 §3.2). */
export interface DeviceAuthorization {
  userCode: string;
  page: URL;
  pageWithCode?: URL;
  expiresAt: number;
  poll(signal: AbortSignal): Promise<TokenResponse>;
}

export interface DeviceGrant extends Grant {
  route: 'device';
  authorize(client: Client, options: AuthorizationOptions): Promise<DeviceAuthorization>;
}
