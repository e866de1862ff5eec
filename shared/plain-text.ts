/** Makes someone else's words one short line: no line break, control character or change of direction. */
export function plainText(text: string, most = 200): string {
  const line = text
    .slice(0, most * 4)
    .replace(/[\p{Cc}\p{Zl}\p{Zp}\s]+/gu, ' ')
    // The two joiners stay: Persian and emoji need them, and they reorder nothing.
    .replace(/(?![\u200c\u200d])[\p{Cf}\p{Cs}]/gu, '')
    .trim();
  const characters = Array.from(line);
  return characters.length > most || text.length > most * 4 ? `${characters.slice(0, most).join('')}…` : line;
}

/** This matches a run of quotation marks and their known look-alikes, with any joiners between them. */
const quotationMarks = /(?:[\p{Quotation_Mark}′″‶ʺʼˮ˝˶״〃❝-❠🙶-🙸]\p{Join_Control}*)+/gu;

/** Quotes someone else's words. They lose their own quotation marks, with which they could go on as the app's. */
export const quoted = (text: string, most?: number): string =>
  `"${plainText(text, most).replace(quotationMarks, "'")}"`;

/** Gives someone else's code or address as it is, and quotes whatever could be a sentence in its place. */
export const mentioned = (text: string, most = 200): string =>
  /^[\w.:/@%{}[\]~+=&?#-]+$/.test(text) ? plainText(text, most) : quoted(text, most);
