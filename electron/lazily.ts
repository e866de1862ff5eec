/** Gives a part, and builds it at the first call. `started` is undefined until then. */
export type Lazy<Part> = { (): Promise<Part>; started?: Promise<Part> };

export function lazily<Part>(build: () => Promise<Part>): Lazy<Part> {
  const part: Lazy<Part> = () => (part.started ??= build());
  return part;
}
