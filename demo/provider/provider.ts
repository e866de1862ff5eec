import type { IncomingMessage } from 'node:http';
import { Provider } from 'oidc-provider';
import { OAuthError, type DemoResponse, type DemoRequest, type Hook } from '../exchange.ts';
import { portrait } from '../portrait.ts';
import { findUser } from '../users.ts';
import { configuration, type Site } from './configuration.ts';
import { interact } from './interactions.ts';
import { show } from './layout.ts';
import { messagePage } from './pages.ts';

const FORM_LIMIT = 56 * 1024;

export function createProvider(site: Site, hook: Hook): Provider {
  const provider = new Provider(site.issuer, configuration(site));

  provider.use(async (ctx, next) => {
    const form = ctx.is('urlencoded') ? await peekForm(ctx.req) : new URLSearchParams();
    const url = new URL(site.issuer + ctx.url);
    const request: DemoRequest = {
      server: 'provider',
      method: ctx.method,
      url,
      headers: ctx.headers,
      form: form ?? new URLSearchParams(),
      text: async () => String(form ?? ''),
    };

    const proceed = async (): Promise<DemoResponse> => {
      if (!form) return new OAuthError(413, 'invalid_request', 'The form is too large.').response;
      const pictured = findUser(/^\/avatars\/(\w+)\.png$/.exec(ctx.path)?.[1]);
      if (pictured)
        return { status: 200, headers: { 'content-type': 'image/png' }, body: portrait(pictured) };

      if (ctx.path === '/')
        show(ctx, messagePage('The demo is running', 'Choose “Demo” in Foyer to sign in.'));
      else if (ctx.path.startsWith('/interaction/')) await interact(provider, ctx, form);
      else await next();
      site.store.save();

      // Without an interval a client waits five seconds between polls (RFC 8628 §3.2).
      if (ctx.path === '/device/auth' && ctx.status === 200)
        Object.assign(ctx.body as object, { interval: 1 });
      const { 'content-length': _length, ...headers } = ctx.response.headers;
      return { status: ctx.status, headers, body: ctx.body };
    };

    const response = await hook(request, proceed);
    if (response === 'drop') {
      ctx.respond = false;
      return void ctx.res.destroy();
    }
    for (const name of ctx.res.getHeaderNames()) ctx.remove(name);
    ctx.body = response.body ?? '';
    ctx.status = response.status;
    for (const [name, value] of Object.entries(response.headers ?? {})) {
      if (value !== undefined) ctx.res.setHeader(name, value);
    }
  });
  return provider;
}

/** Reads a form and puts its bytes back, since oidc-provider reads the request itself. */
function peekForm(request: IncomingMessage): Promise<URLSearchParams | undefined> {
  return new Promise((resolve) => {
    let bytes = Buffer.alloc(0);
    const take = (): void => {
      while (request.readableLength > 0) bytes = Buffer.concat([bytes, request.read() as Buffer]);
      if (!request.complete && bytes.length <= FORM_LIMIT) return;
      request.off('readable', take);
      if (bytes.length > FORM_LIMIT) request.resume();
      else request.unshift(bytes);
      resolve(bytes.length > FORM_LIMIT ? undefined : new URLSearchParams(bytes.toString()));
    };
    request.on('readable', take).once('close', () => resolve(undefined));
  });
}
