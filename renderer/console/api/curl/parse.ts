import type { Account } from '../../../../shared/views.ts';
import { defaultUpload, formPart, isWrite, methods, type Draft, type Upload } from '../request/draft.ts';
import { encodeComponent, queryOf, withQuery, type Pair } from '../request/query.ts';
import { shellWords } from './shell-words.ts';

/** `notes` tells the person what was left out. A command that cannot be read has notes and no draft. */
interface ParsedCurl {
  draft?: Draft;
  notes: string[];
}

/** In a document, a code fence, comments, variables and a prompt may come before the command. */
const start =
  /^\s*(?:(?:```\w*|#.*\n|(?:\$ )?(?:export |set )?\w+=.*\n)\s*)*(?:(?:PS [^>\n]*|[a-z]:\\[^>\n]*)?[$%>]\s*)?curl(?:\.exe)?(?=\\?\s+\S)/i;
/** A browser's menu has these beside curl. Sent as a path, they would take their credentials along. */
const otherCommand =
  /^\s*(?:\$session = New-Object |Invoke-(?:WebRequest|RestMethod) |(?:await )?fetch\(["'])/i;
const longestCommand = 1_000_000;

/** Tells whether a text is for `parseCurl`, which may also say why it cannot be read. */
export const isCurl = (text: string): boolean => start.test(text) || otherCommand.test(text);

const shortNames: Record<string, string> = {
  X: 'request',
  H: 'header',
  d: 'data',
  F: 'form',
  G: 'get',
  I: 'head',
  A: 'user-agent',
  b: 'cookie',
  u: 'user',
  r: 'range',
  T: 'upload-file',
  g: 'globoff',
};
const shortWithValue = /[XHdFAburTeoxwmcCDEKUYyzQPt]/;
const longWithValue =
  /^(request|header|data(-.+)?|json|form(-string)?|url(-query)?|user(-agent)?|cookie(-jar)?|range|upload-file|oauth2-bearer|referer|output(-dir)?|write-out|dump-header|config|(pre|no)?proxy(-user|-header)?|max-(time|redirs|filesize)|(connect|expect100)-timeout|retry(-delay|-max-time)?|(ca)?cert|capath|(cert|key)-type|key|pass|ciphers|resolve|connect-to|interface|limit-rate|continue-at|time-cond|aws-sigv4|unix-socket|trace(-ascii)?|stderr|proto|tls-max|netrc-file|variable)$/;

/** Pairs each option, under its long name, with its value. A bare argument is a `url`. */
function optionsOf(words: string[]): Pair[] {
  const options: Pair[] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    // A word processor turns an option's hyphens into a dash.
    word = word.replace(/^[–—](?=[a-z][a-z-]{2})/, '--').replace(/^[–—]/, '-');
    if (word.startsWith('--')) {
      const [, name = '', attached] = /^--([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
      options.push([name, attached ?? (longWithValue.test(name) ? words.shift() : undefined) ?? '']);
    } else if (word.startsWith('-')) {
      for (let at = 1; at < word.length; at++) {
        const letter = word.charAt(at);
        const takesValue = shortWithValue.test(letter);
        options.push([
          shortNames[letter] ?? letter,
          takesValue ? word.slice(at + 1) || (words.shift() ?? '') : '',
        ]);
        if (takesValue) break;
      }
    } else if (word) options.push(['url', word]);
  }
  return options;
}

function urlEncoded(value: string): string {
  const [, name, content = ''] = /^(?:([^=]*)=)?(.*)$/s.exec(value) ?? [];
  return (name ? `${name}=` : '') + encodeComponent(content);
}

function multipart(fields: Pair[]): { type: string; body: string } {
  const boundary = `form-${crypto.randomUUID()}`;
  const parts = fields.map(formPart).map(({ name, body, contentType }) => {
    const head = `Content-Disposition: form-data; name="${name.replaceAll('"', '%22')}"`;
    return `--${boundary}\r\n${head}${contentType ? `\r\nContent-Type: ${contentType}` : ''}\r\n\r\n${body}\r\n`;
  });
  return { type: `multipart/form-data; boundary=${boundary}`, body: `${parts.join('')}--${boundary}--\r\n` };
}

const credentialHeader = /^(authorization|proxy-authorization|dpop|cookie2?)$/i;
/** A browser adds these by itself, and the main process refuses them from the window. */
const transportHeader =
  /^(:.*|host|connection|keep-alive|te|trailer|transfer-encoding|upgrade|expect|via|content-length|origin|referer|forwarded|accept-(encoding|charset)|(sec|proxy|x-forwarded|x-original)-.*)$/i;

/** Sorts what a command's options say, before it is put together as a request. */
function gather(options: Pair[], stdin: string | undefined) {
  const all = {
    urls: [] as string[],
    query: [] as string[],
    data: [] as string[],
    fields: [] as Pair[],
    headers: [] as Pair[],
    /** A file has a `how` if it can be sent as the command would send it. */
    files: [] as { path: string; how?: Partial<Upload> }[],
    credentials: [] as string[],
    flags: new Map(options),
  };
  for (const [name, value] of options) {
    const isData = name === 'json' || name.startsWith('data');
    const file =
      name === 'data-urlencode' ? /^[^=]*@(.*)/s : name === 'form' ? /^[^=]*=[@<]([^;]*)/ : /^@(.*)/s;
    const path =
      (isData && name !== 'data-raw') || name === 'form' || name === 'header'
        ? file.exec(value)?.[1]
        : undefined;
    const [, field = '', content = ''] = /^([^=]*)=?(.*)$/s.exec(value) ?? [];
    if (path === '-' && isData && stdin !== undefined) all.data.push(stdin);
    else if (path && name === 'form' && content.startsWith('@'))
      all.files.push({ path, how: { mode: 'form-data', field } });
    else if (path !== undefined && ['form', 'header', 'data-urlencode'].includes(name))
      all.files.push({ path });
    else if (path !== undefined || name === 'upload-file') all.files.push({ path: path ?? value, how: {} });
    else if (isData) all.data.push(name === 'data-urlencode' ? urlEncoded(value) : value);
    else if (name === 'url') all.urls.push(value);
    else if (name === 'url-query') all.query.push(value.startsWith('+') ? value.slice(1) : urlEncoded(value));
    else if (name === 'form' || name === 'form-string') all.fields.push([field, content]);
    else if (name === 'user-agent') all.headers.push(['User-Agent', value]);
    else if (name === 'range') all.headers.push(['Range', `bytes=${value}`]);
    else if (name === 'cookie') all.credentials.push('cookies');
    else if (name === 'user' || name === 'oauth2-bearer') all.credentials.push(`--${name}`);
    else if (name === 'header') {
      // To curl, "Name;" is an empty header and "Name:" removes one.
      const [, header, mark, text = ''] = /^\s*(:?[^:;]+)([:;])(.*)$/s.exec(value) ?? [];
      if (header && (mark === ';' || text.trim())) all.headers.push([header.trim(), text.trim()]);
    }
  }
  return all;
}

function methodOf(flags: Map<string, string>, sendsData: boolean): string {
  if (flags.has('request')) return flags.get('request')?.toUpperCase() ?? '';
  if (flags.has('head')) return 'HEAD';
  if (flags.has('upload-file')) return 'PUT';
  return sendsData && !flags.has('get') ? 'POST' : 'GET';
}

/** Takes a here-document, as in `-d @- <<EOF`, out of the command. */
function withoutHereDocument(command: string): { line: string; stdin?: string } {
  const match = /\s<<-? ?(['"]?)(\w+)\1([^\n]*)\n(.*?)\r?\n\s*\2\s*$/s.exec(command);
  return match
    ? { line: command.slice(0, match.index) + (match[3] ?? ''), stdin: match[4] }
    : { line: command };
}

const refusal = (note: string): ParsedCurl => ({ notes: [note] });
const list = (items: string[]): string => [...new Set(items)].join(', ');

/** Reads a curl command into a draft that holds none of its credentials. */
export function parseCurl(command: string, placement?: Account['tokenPlacement']): ParsedCurl {
  if (command.length > longestCommand)
    return refusal('The command is longer than a million characters. Paste its body under Body instead.');
  if (otherCommand.test(command))
    return refusal('Only curl commands can be read. In the browser, choose “Copy as cURL”.');
  const { line, stdin } = withoutHereDocument(command.replace(start, 'curl ').replace(/\s```\s*$/, ''));
  const words = shellWords(line);
  if (!words)
    return refusal('A quote in the command is never closed. Copy the whole command and paste it again.');
  const all = gather(optionsOf(words.slice(1)), stdin);
  const { flags, files, credentials } = all;
  const [address] = [...all.urls.filter((url) => /^https?:/i.test(url)), ...all.urls];
  if (!address) return refusal('The command has no URL. Copy the whole command and paste it again.');
  const method = methodOf(flags, all.data.length + all.fields.length + files.length > 0);
  if (!methods.includes(method))
    return refusal(`The method ${method} cannot be sent. Use one of ${list(methods)}.`);

  const assumed = /^(localhost|127\.0\.0\.1)\b/.test(address) ? 'http://' : 'https://';
  let url = (/^[\w.-]+(\.[a-z]+|:\d+)(\/|\?|$)/i.test(address) ? assumed : '') + address.replace(/#.*/s, '');
  if (!flags.has('globoff')) url = url.replace(/\\([[\]{}])/g, '$1');
  url = url.replace(
    /^(\w+:\/\/)[^/?]*@/,
    (_, scheme: string) => (credentials.push('the login in the URL'), scheme),
  );
  const query = [...all.query, ...(flags.has('get') ? all.data.splice(0) : [])].join('&');
  if (query) url += (url.includes('?') ? '&' : '?') + query;
  const tokenParameters = ['access_token', placement && 'query' in placement && placement.query];
  const isToken = ([name]: Pair): boolean => tokenParameters.includes(name);
  const [tokens, others] = [queryOf(url).filter(isToken), queryOf(url).filter((pair) => !isToken(pair))];
  if (tokens.length > 0) url = withQuery(url, others);
  credentials.push(...tokens.map(([name]) => name));

  const tokenHeader = placement && 'header' in placement ? placement.header.toLowerCase() : undefined;
  const reserved: string[] = [];
  let headers = all.headers.filter(([name]) => {
    if (credentialHeader.test(name) || name.toLowerCase() === tokenHeader)
      credentials.push(/^cookie/i.test(name) ? 'cookies' : name);
    else if (transportHeader.test(name)) reserved.push(name);
    else return true;
    return false;
  });
  const setDefault = (name: string, value: string): void => {
    if (!headers.some(([given]) => given.toLowerCase() === name.toLowerCase())) headers.push([name, value]);
  };
  let body = all.data.join(flags.has('json') ? '' : '&');
  // A form may carry the token too (RFC 6750 §2.2).
  if (/^([\w.%[\]-]+=[^&]*&)*access_token=/.test(body)) {
    body = body
      .split('&')
      .filter((field) => !field.startsWith('access_token='))
      .join('&');
    credentials.push('access_token');
  }
  const file = files.find(({ how }) => how);
  const upload = file && { ...defaultUpload, ...file.how, fields: all.fields, withSend: true };
  const unread = files.filter((each) => each !== file).map(({ path }) => path);
  if (all.fields.length > 0 || upload?.mode === 'form-data') {
    // A form's type holds its boundary, so whoever writes the form sets it.
    headers = headers.filter(([name]) => !/^content-type$/i.test(name));
    const form = upload ? undefined : multipart(all.fields);
    if (form) headers.push(['Content-Type', form.type]);
    body = form?.body ?? '';
  } else if (flags.has('json'))
    for (const name of ['Content-Type', 'Accept']) setDefault(name, 'application/json');
  else if (body) setDefault('Content-Type', 'application/x-www-form-urlencoded');

  const variables = [url, ...headers.flat()].join(' ').match(/\$\{?[A-Z][A-Z\d_]+\}?/g) ?? [];
  const notes = [
    credentials.length > 0 &&
      `Its credentials were dropped (${list(credentials)}), and this account’s token is sent instead.`,
    reserved.length > 0 && `Headers that the app sets itself were dropped (${list(reserved)}).`,
    file !== undefined && `Send asks you for the file ${file.path}.`,
    unread.length > 0 && `The file ${list(unread)} was not read. Paste its text in its place.`,
    body !== '' && !isWrite(method) && `${method} sends no body. Choose POST to send it.`,
    variables.length > 0 && `Replace ${list(variables)} with a value.`,
    all.urls.length > 1 && 'Only one of its URLs was taken.',
  ];
  return { draft: { method, url, headers, body, upload }, notes: notes.filter((note) => note !== false) };
}
