import { FoyerError, setUp } from '../../shared/errors.ts';
import type { Endpoints } from '../providers/settings.ts';
import type { ClientConfiguration } from './client.ts';

interface StepFacts {
  endpoint: keyof Endpoints;
  /** The trace's name for the step, where that is not the endpoint's. */
  trace?: string;
  /** What a message says was refused, where that is not the sign-in. */
  refused?: string;
  /** What the client must be allowed, where that is not the entry's own grant. */
  grant?: string;
  /** The request carries the access token, and not the client's credentials. */
  sendsToken?: true;
  /** The request comes after a sign-in, so the same settings have worked before. */
  proven?: true;
}

const table = {
  callback: { endpoint: 'authorization' },
  push: { endpoint: 'pushedAuthorization', trace: 'pushed request' },
  device: { endpoint: 'device', grant: 'the device grant' },
  code: { endpoint: 'token', grant: 'the authorization code grant' },
  poll: { endpoint: 'token', grant: 'the device grant' },
  service: { endpoint: 'token', grant: 'the client credentials grant' },
  refresh: { endpoint: 'token', trace: 'refresh', refused: 'the refresh', grant: 'refreshes', proven: true },
  exchange: { endpoint: 'token', trace: 'exchange', refused: 'the token exchange', grant: 'that exchange' },
  introspection: { endpoint: 'introspection', refused: 'to check the token' },
  validation: { endpoint: 'validation', refused: 'to check the token', sendsToken: true },
  userinfo: { endpoint: 'userinfo', refused: 'to give the profile', sendsToken: true },
  profile: { endpoint: 'profile', refused: 'to give the profile', sendsToken: true },
  revocation: { endpoint: 'revocation', refused: 'to revoke the token', proven: true },
} satisfies Record<string, StepFacts>;

/** A request to the provider. One error code has different causes at different steps. */
export type Step = keyof typeof table;
export const steps: Record<Step, StepFacts> = table;

export function requireEndpoint({ settings, server }: ClientConfiguration, name: keyof Endpoints): string {
  const address = server.endpoints[name];
  if (address !== undefined) return address;
  const message = `${settings.name} names no ${name} endpoint, and this sign-in needs one.`;
  throw new FoyerError('provider_error', message + setUp(`Set "endpoints.${name}", or change "grant".`));
}
