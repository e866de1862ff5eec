// The one reader of `WWW-Authenticate` (RFC 9110 §11.6.1).

/** This matches a parameter, or else the bare word that starts a challenge. An open quote runs to the end. */
const item = /([^\s,="]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"?|([^\s,"]*)))?/gs;
const maxLength = 8192;

/** Gives each challenge as its parameters, by their lower-case names. */
export function readChallenges(header = ''): Map<string, string>[] {
  const challenges = [new Map<string, string>()];
  for (const [, name = '', quoted, bare] of header.slice(0, maxLength).matchAll(item)) {
    const value = quoted?.replace(/\\(.)/gs, '$1') ?? bare;
    if (value === undefined) challenges.push(new Map());
    else challenges.at(-1)?.set(name.toLowerCase(), value);
  }
  return challenges.filter((parameters) => parameters.size > 0);
}

/** Of the schemes that a server offers, one with an `error` has judged the request, so it is asked first. */
export function challengeParameter(header: string | undefined, name: string): string | undefined {
  const naming = readChallenges(header).filter((parameters) => parameters.get(name));
  return (naming.find((parameters) => parameters.has('error')) ?? naming[0])?.get(name);
}
