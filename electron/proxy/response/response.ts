import { FoyerError } from '../../../shared/errors.ts';
import type { ApiResponse } from '../../../shared/views.ts';
import type { FinalResponse } from '../request/api-call.ts';
import { BodyFilter } from '../body-filter.ts';
import { ByteQueue } from './byte-queue.ts';
import { limits, tooLarge } from '../limits.ts';
import type { Slot } from '../queue/scheduler.ts';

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
export function headOf({ url, status, headers, stepUp, redactor }: FinalResponse): ApiResponse {
  return {
    url: redactor().text(url.href),
    status,
    headers,
    body: new Uint8Array(),
    ...(stepUp && { stepUp }),
  };
}

/** Reads a whole body into memory, and pauses while large responses hold too much of it. */
export async function readBody(
  final: FinalResponse,
  slot: Slot,
  limit: SizeLimit = bridgeLimit,
): Promise<{ final: FinalResponse; body: ByteQueue }> {
  const { response, cut } = final;
  const most = limit.bytes + (cut ? 2 * final.redactor().longest : 0);
  const declared = declaredSize(response.headers);
  const filter = new BodyFilter(final);
  const body = new ByteQueue();
  let size = 0;
  // The declared size counts only once a byte has come: a HEAD or a 304 has one, and no body.
  for await (const chunk of response.body) {
    size += chunk.length;
    if (size > most || (declared ?? 0) > most) throw tooLarge(limit.refusal);
    if (size > (declared ?? Infinity)) {
      const message = 'The API sent more than it announced. Try again, or tell whoever runs it.';
      throw new FoyerError('invalid_response', message);
    }
    body.push(filter.push(chunk));
    if (size <= limits.smallResponse || slot.memory.add(chunk.length)) continue;
    if (!response.multiplexed || !final.repeat) await slot.memory.room();
    else {
      // Paused HTTP/2 responses fill their connection's window, which would stall the one that they wait for.
      response.discard();
      body.clear();
      await slot.memory.startOver();
      return readBody(await final.repeat(), slot, limit);
    }
  }
  body.push(filter.end());
  return { final, body };
}
