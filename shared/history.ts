import * as v from 'valibot';

/** The history keeps a request without its body if that has more characters than this. */
export const longestKeptBody = 64 * 1024;

const text = (most: number) => v.pipe(v.string(), v.maxLength(most));

/** This is a request as the window's form holds it. */
export interface HistoryRequest {
  method: string;
  url: string;
  headers: [string, string][];
  body: string;
  bodyOmitted?: boolean;
}

/** @internal */
export const historyRequest: v.GenericSchema<HistoryRequest> = v.strictObject({
  method: text(32),
  url: text(16 * 1024),
  headers: v.pipe(v.array(v.strictTuple([text(256), text(16 * 1024)])), v.maxLength(100)),
  body: text(longestKeptBody),
  bodyOmitted: v.optional(v.boolean()),
});

/** @internal */
export const httpStatus = v.pipe(v.number(), v.integer(), v.minValue(100), v.maxValue(999));

export interface HistoryEntry {
  id: string;
  request: HistoryRequest;
  /** This is when it was last sent, in milliseconds since 1970. */
  time: number;
  /** This is absent if no response came. */
  status?: number;
  pinned: boolean;
}
