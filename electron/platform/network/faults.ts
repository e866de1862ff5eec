import { FoyerError, UnclearFailure } from '../../../shared/errors.ts';

export type NetworkFault = `ERR_${string}`;

/** Only Chromium's name for the fault is taken from an error, so no other words of it travel on. */
export function faultOf(error: Error): NetworkFault | undefined {
  return /^net::(ERR_[A-Z0-9_]+)/.exec(error.message)?.[1] as NetworkFault | undefined;
}

/** The first pattern that matches a fault explains it. */
const explanations: [RegExp, (host: string) => string | undefined][] = [
  [
    /INTERNET_DISCONNECTED|NETWORK_CHANGED|NETWORK_IO_SUSPENDED/,
    (host) => `This computer lost its network on the way to ${host}. Connect it, then try again.`,
  ],
  [
    /NAME_NOT_RESOLVED|NAME_RESOLUTION_FAILED|_DNS_/,
    (host) =>
      `The name ${host} could not be looked up. Check your network or VPN, and the address's spelling.`,
  ],
  [
    /UNEXPECTED_PROXY_AUTH/,
    (host) => `${host} asked for a proxy's login, though it is no proxy. Check the system's proxy settings.`,
  ],
  [
    /TUNNEL_CONNECTION_FAILED/,
    (host) =>
      `The network's proxy would not connect to ${host}. Try again, or ask whoever runs the proxy to allow it.`,
  ],
  [
    /PROXY|PROXIES|_PAC_|_SOCKS_/,
    (host) => `The network's proxy could not be used to reach ${host}. Check the system's proxy settings.`,
  ],
  [
    /CERT_DATE_INVALID/,
    (host) =>
      `The certificate of ${host} is not valid at ${new Date().toUTCString()}, the time on this computer's clock. Correct the clock; if it is right, the server needs a new certificate.`,
  ],
  [
    /CERT_AUTHORITY_INVALID/,
    (host) =>
      `The certificate of ${host} comes from an authority that this computer does not trust. On public Wi-Fi, sign in to the network first; at work, add your organisation's authority to the system's certificate store.`,
  ],
  [
    /CERT_COMMON_NAME_INVALID/,
    (host) =>
      `${host} showed a certificate for another name. Check the address; on public Wi-Fi, sign in to the network first.`,
  ],
  [
    /CLIENT_AUTH/,
    (host) => `${host} demands a client certificate, which this app does not send. Ask whoever runs it.`,
  ],
  [/_CERT/, (host) => `The certificate of ${host} failed its check. Tell whoever runs the server.`],
  [
    /_SSL_|_TLS/,
    (host) => `No secure connection to ${host} could be made. Check that it serves https on that port.`,
  ],
  [
    /CONNECTION_REFUSED/,
    (host) => `${host} refused the connection. Check that the server is running and that the port is right.`,
  ],
  [
    /ADDRESS_UNREACHABLE/,
    (host) =>
      process.platform === 'darwin'
        ? `${host} could not be reached. If it is on your local network, allow this app under System Settings, Privacy & Security, Local Network.`
        : undefined,
  ],
  [/^ERR_FAILED$/, (host) => `The call to ${host} was broken off on this computer. Try again.`],
  [/UNSAFE_PORT/, (host) => `The port of ${host} is reserved for another protocol. Move it to another port.`],
  [/TIMED_OUT/, (host) => `${host} did not answer in time. Check your network or VPN, then try again.`],
  [
    /_REDIRECT/,
    (host) => `${host} redirected to something that is no web address. Tell whoever runs the server.`,
  ],
  [
    /CONNECTION_(RESET|CLOSED|ABORTED)|EMPTY_RESPONSE|LENGTH_MISMATCH|INCOMPLETE_CHUNKED|TRUNCATED/,
    (host) =>
      `The connection to ${host} broke before the response was complete. Check your network, then try again.`,
  ],
  [
    /DECODING|INVALID_(HTTP_RESPONSE|CHUNKED)|RESPONSE_HEADERS|PROTOCOL_ERROR/,
    (host) => `${host} sent a response that could not be read. Try again, or tell whoever runs the server.`,
  ],
];

/** These faults come before any of the request is sent. */
const neverSent =
  /NAME_NOT_RESOLVED|NAME_RESOLUTION|_DNS_|PROX(Y|IES)|_PAC_|_SOCKS_|TUNNEL|_CERT|SSL_VERSION|UNSAFE_PORT|ADDRESS_|CONNECTION_(REFUSED|TIMED_OUT)/;

export function explainFault(fault: NetworkFault, host: string): FoyerError {
  const explain = explanations.find(([pattern]) => pattern.test(fault))?.[1];
  const words = explain?.(host) ?? `${host} could not be reached. Check your network, then try again.`;
  const Failure = neverSent.test(fault) ? FoyerError : UnclearFailure;
  return new Failure(fault.endsWith('TIMED_OUT') ? 'timeout' : 'offline', `${words} (${fault})`);
}
