// Reads and edits the query of a URL as it was typed. A parameter that is not edited keeps its spelling,
// because an API may sign the URL or its escapes.

export type Pair = [name: string, value: string];

function split(url: string): { path: string; parameters: string[]; fragment: string } {
  const [, path = '', query, fragment = ''] = /^([^?#]*)(?:\?([^#]*))?(.*)$/s.exec(url) ?? [];
  return { path, parameters: query ? query.split('&') : [], fragment };
}

const decode = (parameter: string): Pair => [...new URLSearchParams(`&${parameter}`)][0] ?? ['', ''];

/** Unlike `decodeURIComponent`, this leaves a stray "%" as it is. */
export const percentDecoded = (text: string): string =>
  text.replace(/(%[\da-f]{2})+/gi, (run) => decode(`=${run}`)[1]);

/** Escapes a name or value. A space becomes %20, which every server reads, unlike "+". */
export function encodeComponent(text: string): string {
  return new URLSearchParams({ '': text })
    .toString()
    .slice(1)
    .replaceAll('+', '%20')
    .replace(/%(24|2C|2F|3A|40|7E)/g, decodeURIComponent);
}

const encode = ([name, value]: Pair): string =>
  name || value ? `${encodeComponent(name)}=${encodeComponent(value)}` : '';

export const queryOf = (url: string): Pair[] => split(url).parameters.map(decode);

export function withQuery(url: string, pairs: Pair[]): string {
  const { path, parameters, fragment } = split(url);
  const spellings = new Map(parameters.map((parameter) => [encode(decode(parameter)), parameter]));
  const query = pairs.map((pair) => spellings.get(encode(pair)) ?? encode(pair)).join('&');
  return `${path}${query && '?'}${query}${fragment}`;
}
