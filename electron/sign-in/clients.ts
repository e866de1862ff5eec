import { FoyerError } from '../../shared/errors.ts';
import { traitsOf } from '../../shared/grants.ts';
import type { ClientSecrets } from '../accounts/client-secrets.ts';
import { clientFor } from '../accounts/records.ts';
import type { Client, ClientConfiguration } from '../oauth/client.ts';
import { generateDpopKey } from '../oauth/dpop.ts';
import { discover } from '../providers/discovery.ts';
import type { ProviderSettings } from '../providers/settings.ts';
import { traced } from '../trace.ts';

export type Clients = ReturnType<typeof createClients>;

export function createClients(
  ports: Pick<Client, 'send' | 'clock'>,
  secrets: ClientSecrets,
  keepRegistered: (client: Client) => Promise<ProviderSettings>,
) {
  const restore = (saved: ClientConfiguration, signal: AbortSignal): Client => ({
    ...clientFor(saved, ports),
    signal,
  });
  const serverOf = (settings: ProviderSettings, signal?: AbortSignal) =>
    discover(settings, traced(ports.send, settings.id, 'discovery'), signal);
  return {
    restore,
    forgetSecret: (providerId: string) => secrets.forgetTyped(providerId),

    /** Fixes the endpoints, secret and key that a sign-in will use, and its account after it. */
    async configure(given: ProviderSettings, signal: AbortSignal, isStepUp: boolean): Promise<Client> {
      const known = { settings: given, server: await serverOf(given, signal) };
      const { server } = known;
      // An API that asks for a step-up has just taken a token of this client.
      const inDoubt = given.registered?.clientId === given.clientId && !isStepUp;
      const settings = inDoubt
        ? await keepRegistered(restore({ ...known, secret: secrets.stored(known) }, signal))
        : given;
      const secret = await secrets.find({ settings, server }, signal);
      const usesDpop = !traitsOf(settings).isImplicit && (settings.dpop || server.requiresDpop);
      const dpopKey = usesDpop ? await generateDpopKey() : undefined;
      return restore({ settings, server, secret, dpopKey }, signal);
    },

    isOutdated: (client: Client, current: ProviderSettings): boolean =>
      JSON.stringify(current) !== JSON.stringify(client.settings) ||
      (client.secret !== undefined && client.secret !== secrets.stored(client)),

    async askForSecret(settings: ProviderSettings): Promise<void> {
      if (settings.clientAuth === 'none' || settings.clientSecret !== undefined) {
        const why =
          settings.clientAuth === 'none' ? 'uses no secret' : 'has its secret in the providers file';
        throw new FoyerError('invalid_input', `${settings.name} ${why}. Change that in its entry first.`);
      }
      await secrets.ask({ settings, server: await serverOf(settings) });
    },
  };
}
