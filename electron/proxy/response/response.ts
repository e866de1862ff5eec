import { FoyerError } from '../../../shared/errors.ts';
import type { ApiResponse } from '../../../shared/views.ts';
import type { FinalResponse } from '../request/api-call.ts';
import { bodyFilter } from './body-filter.ts';
import { limits, tooLarge } from '../limits.ts';
import { redactor } from '../../redaction/redactor.ts';
import type { Outlet } from './outlet.ts';

export interface SizeLimit {
  bytes: number;
  refusal: string;
}

export const bridgeLimit: SizeLimit = {
  bytes: limits.body,
  refusal: 'The response is larger than 32 MiB. Save it to a file with download, or ask for less.',
};

/** Gives the size of the body as it will arrive, where the headers give it away. */
export function declaredSize(headers: Record<string, string>): number | undefined {
  const length = headers['content-length'];
  const plain = (headers['content-encoding'] ?? 'identity') === 'identity' && !headers['transfer-encoding'];
  return plain && length !== undefined && /^\d+$/.test(length) ? Number(length) : undefined;
}

/** Gives the response as the window gets it, so far with an empty body. */
export function headOf({
  url,
  redirected,
  status,
  headers,
  stepUp,
  sentSecrets,
}: FinalResponse): ApiResponse {
  return {
    url: redactor.stars(url.href, sentSecrets),
    redirected,
    status,
    headers,
    body: new Uint8Array(),
    ...(stepUp && { stepUp }),
  };
}

/** Moves a body into an outlet as fast as that takes it, and ends the outlet, with the failure if there is one. */
export async function pump(
  final: FinalResponse,
  outlet: Outlet,
  limit: SizeLimit | undefined,
): Promise<void> {
  const { response, cut } = final;
  const most = (limit?.bytes ?? Infinity) + (cut ? 2 * redactor.reach : 0);
  const declared = declaredSize(response.headers);
  const filter = bodyFilter(final);
  let size = 0;
  try {
    // The declared size counts only once a byte has come: a HEAD or a 304 has one, and no body.
    for await (const chunk of response.body) {
      size += chunk.length;
      if (limit && Math.max(size, declared ?? 0) > most) throw tooLarge(limit.refusal);
      if (size > (declared ?? Infinity)) {
        const message = 'The API sent more than it announced. Try again, or tell whoever runs it.';
        throw new FoyerError('invalid_response', message);
      }
      await outlet.write(filter.push(chunk));
    }
    void outlet.write(filter.end());
    outlet.end();
  } catch (error) {
    outlet.end(final.shown(error));
  }
}
