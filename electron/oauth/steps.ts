import { FoyerError } from '../../shared/errors.ts';
import type { Endpoints } from '../providers/settings.ts';
import type { ClientConfiguration } from './client.ts';

interface StepFacts {
  endpoint: keyof Endpoints;
  /** The trace's name for the step, where that is not the endpoint's. */
  trace?: string;
  /** The request comes after a sign-in, so the same settings have worked before. */
  proven?: true;
}

const table = {
  callback: { endpoint: 'authorization' },
  push: { endpoint: 'pushedAuthorization', trace: 'pushed request' },
  device: { endpoint: 'device' },
  code: { endpoint: 'token' },
  poll: { endpoint: 'token' },
  service: { endpoint: 'token' },
  refresh: { endpoint: 'token', trace: 'refresh', proven: true },
  exchange: { endpoint: 'token', trace: 'exchange' },
  introspection: { endpoint: 'introspection' },
  revocation: { endpoint: 'revocation', proven: true },
} satisfies Record<string, StepFacts>;

/** A request to the provider. One error code has different causes at different steps. */
export type Step = keyof typeof table;
export const steps: Record<Step, StepFacts> = table;

export function requireEndpoint({ settings, server }: ClientConfiguration, name: keyof Endpoints): string {
  const address = server.endpoints[name];
  if (address !== undefined) return address;
  throw new FoyerError(
    'provider_error',
    `${settings.name} names no ${name} endpoint, and this sign-in needs one. Set endpoints.${name} for "${settings.id}", or choose another kind of sign-in.`,
  );
}
