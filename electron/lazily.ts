/** Gives a part, and builds it at the first call. `started` is undefined until then, and `built` until it is there. */
export type Lazy<Part> = { (): Promise<Part>; started?: Promise<Part>; built?: Part };

export function lazily<Part>(build: () => Promise<Part>): Lazy<Part> {
  const part: Lazy<Part> = () => (part.started ??= build().then((built) => (part.built = built)));
  return part;
}
