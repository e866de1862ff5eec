// Splits a command line into its arguments, as a POSIX shell, cmd.exe or PowerShell would. Nothing is
// expanded or run, and the first pipe, redirection or further command ends the list.

const cEscapes: Record<string, string> = {
  n: '\n',
  r: '\r',
  t: '\t',
  a: '\x07',
  b: '\b',
  e: '\x1b',
  f: '\f',
  v: '\v',
};

/** Reads the inside of `$'…'`. Firefox writes a Latin-1 character as one `\x` escape, and others write UTF-8. */
function ansiC(text: string): string {
  return text.replace(
    /\\(?:x[\da-fA-F]{1,2}(?:\\x[\da-fA-F]{1,2})*|u([\da-fA-F]{1,4})|U(00[01][\da-fA-F]{5})|([0-7]{1,3})|(.))/gs,
    (all, short?: string, long?: string, octal?: string, letter?: string) => {
      if (letter) return cEscapes[letter] ?? (/['"\\?]/.test(letter) ? letter : all);
      const digits = short ?? long ?? octal;
      if (digits) return String.fromCodePoint(Math.min(parseInt(digits, octal ? 8 : 16), 0x10ffff));
      const bytes = Uint8Array.from(all.slice(2).split('\\x'), (hex) => parseInt(hex, 16));
      const utf8 = new TextDecoder().decode(bytes);
      return utf8.includes('\ufffd') ? Array.from(bytes, (byte) => String.fromCharCode(byte)).join('') : utf8;
    },
  );
}

interface Dialect {
  /** This matches what separates two arguments. */
  space: RegExp;
  /** An argument is a run of pieces. Each has a pattern and a way to read the pattern's group. */
  pieces: [RegExp, (inside: string) => string][];
}

const asIs = (text: string): string => text;

// A one-line field turns a line break into a space, so a continuation mark may be followed by either. A
// line that starts with an option or a URL goes on too, since documents often leave the mark out.
const posix: Dialect = {
  space: /(?:[^\S\n]|\\[^\S\n]*\n(?:> )?|(?<=\s)\\ |\n(?=\s*(?:-|['"]?https?:))|(?<=\s)#.*)+/y,
  pieces: [
    [/\$'((?:[^'\\]+(?=['\\])|\\.)*)'/sy, ansiC],
    [/'([^']*)'/y, asIs],
    [/"((?:[^"\\]+(?=["\\])|\\.)*)"/sy, (text) => text.replace(/\\(?:\n|(["\\$`]))/g, '$1')],
    [/\\(.)/y, asIs],
    // A word processor or a blog curls the quotes.
    [/“([^”]*)”/y, asIs],
    [/‘([^’]*)’/y, asIs],
    [/(<\w[\w .-]*>|&(?=[^\s&])|;(?=\S)|\$(?!')|[‘“]|[^\s'"‘“\\$|&;<>]+)/y, asIs],
  ],
};

const powerShell: Dialect = {
  space: /(?:[^\S\n]|`\s+)+/y,
  pieces: [
    [
      /'((?:[^']+(?=')|'')*)'/y,
      (text) => text.replaceAll("''", "'").replace(/^[[{]\s*\\".*/s, (json) => json.replaceAll('\\"', '"')),
    ],
    [
      /"((?:[^"`\\]+(?=["`\\])|\\?`.|\\.|"")*)"/sy,
      (text) =>
        text.replace(/\\?`(.)|["\\](")/gs, (_, letter?: string) =>
          letter ? (cEscapes[letter] ?? letter) : '"',
        ),
    ],
    [/([^\s'"`|;>]+)/y, asIs],
  ],
};

const cmd: Dialect = {
  space: /\s+/y,
  pieces: [
    [/"((?:[^"\\]+(?=["\\])|\\.|"")*)"/sy, (text) => text.replace(/\\(["\\])|"(")/g, '$1$2')],
    [/((?:[^\s"|&>]|&(?=[^\s&]))+)/y, asIs],
  ],
};

/** Browsers used to double each quote for cmd.exe, and to write a line break between two quoted pieces. */
const doubledQuotes: Dialect = {
  space: /(?:\s|(?<=\s)\^(?=\s))+/y,
  pieces: [
    [/"((?:[^"]+(?=")|"")*)"/y, (text) => text.replace(/\\([\\$`])|"(")/g, '$1$2')],
    [/\^(\n+)(?=")/y, (breaks) => breaks.replaceAll('\n\n', '\n')],
    [/([^\s"|&>^]+)/y, asIs],
  ],
};

/** Undoes the caret escapes of cmd.exe. A caret before an empty line stands for a line break. */
function withoutCarets(line: string): string {
  return line.replace(/\^(?:(\n)\n|\n|(\W))|(?<=%)\^/g, '$1$2');
}

function split(line: string, { space, pieces }: Dialect): string[] | undefined {
  const words: string[] = [];
  let word: string | undefined;
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(line);
    if (match) at = pattern.lastIndex;
    return match;
  };
  for (let more = true; more;) {
    if (take(space)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    }
    more = pieces.some(([pattern, read]) => {
      const match = take(pattern);
      if (match) word = (word ?? '') + read(match[1] ?? '');
      return match;
    });
  }
  if (/^\$?['"]/.test(line.slice(at, at + 2))) return undefined;
  return word === undefined || (line[at] === '>' && word === '2') ? words : [...words, word];
}

/** Tells the shell by its marks outside of quotes, which may hold any character, or else by its escapes. */
function dialectOf(line: string): Dialect {
  const unquoted = line.replace(/(?<!\^)(?:'[^']*'|"(?:[^"\\]+|\\.)*"?)/gs, '""');
  const doubles = /\s"(?:[^"\\]+(?=["\\])|\\.)+"(?:"|\^\n+")/s.test(line) && !line.includes('^\\^"');
  if (doubles && !/\s(\^"|\$?'|[\\`]\s)/.test(line.replace(/(?<!\^)"[^"]*"/g, '""'))) return doubledQuotes;
  if (/\s\^"|[\s"]\^\s/.test(unquoted)) return cmd;
  if (/\s`\s/.test(unquoted)) return powerShell;
  if (/\s\\\s/.test(unquoted)) return posix;
  if (/\s'[[{]\s*\\"|\s"[[{]\s*\\?`"/.test(line)) return powerShell;
  return /^\S+ +"[^']*(\^\\\^"|%\^\w)/.test(line) ? cmd : posix;
}

/** Returns undefined if a quote is never closed. */
export function shellWords(command: string): string[] | undefined {
  let line = command.replaceAll('\r\n', '\n');
  // Where every quote is curled, those inside a JSON body are too.
  if (!/['"]/.test(line)) line = line.replace(/[‘’]/g, "'").replace(/[“”]/g, '"');
  const dialect = dialectOf(line);
  return split(dialect === cmd ? withoutCarets(line) : line, dialect);
}
