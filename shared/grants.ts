import type { Grant } from './views.ts';

/** What the rest of the app needs to know of a grant. How it signs in is in `electron/sign-in/grants/`. */
interface GrantTraits {
  /** The person comes back from the browser by a redirect URI. */
  usesBrowser?: true;
  /** The client signs in as itself. There is no person, and the grant is repeated in place of a refresh. */
  isService?: true;
  /** The tokens come through the browser, and no token endpoint takes part. */
  isImplicit?: true;
  /** There is no access token, and the ID token is sent in its place. */
  isIdTokenOnly?: true;
  /** The endpoints that the grant cannot do without. An `introspection` endpoint serves for `validation`. */
  endpoints: ('authorization' | 'token' | 'device' | 'validation' | 'jwks')[];
}

const traits: Record<Grant, GrantTraits> = {
  code: { usesBrowser: true, endpoints: ['authorization', 'token'] },
  device: { endpoints: ['device', 'token'] },
  client_credentials: { isService: true, endpoints: ['token'] },
  implicit: { usesBrowser: true, isImplicit: true, endpoints: ['authorization', 'validation'] },
  implicit_id_token: {
    usesBrowser: true,
    isImplicit: true,
    isIdTokenOnly: true,
    endpoints: ['authorization', 'jwks'],
  },
};

export const traitsOf = ({ grant }: { grant: Grant }): GrantTraits => traits[grant];

export function missingEndpoints(
  settings: { grant: Grant },
  endpoints: Partial<Record<GrantTraits['endpoints'][number] | 'introspection', string>>,
): GrantTraits['endpoints'] {
  const known = { ...endpoints, validation: endpoints.validation ?? endpoints.introspection };
  return traitsOf(settings).endpoints.filter((name) => known[name] === undefined);
}
