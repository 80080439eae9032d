// Undoes what editors do to the text of a YAML file, and reports each change by its line number. No report quotes a
// line, because the line may hold a secret.
import { isAscii, isUtf8 } from 'node:buffer';
import { knownKey } from '../support/schema.js';
import { plainText } from '../support/text.js';

/** A listener that is told how a line, counted from 1, was read. */
export type OnLineRepair = (line: number, reading: string) => void;

const LINE_END = /\r{0,2}\n|[\r\u0085\u2028\u2029]/;
/** Quoted text is matched first, so that a `#` inside it starts no comment. */
const QUOTED_OR_COMMENT = /("[^"]*"|'[^']*'|“[^”]*”)|(?:^|\s)#.*/g;

function withoutComment(line: string): string {
  return line.replace(QUOTED_OR_COMMENT, '$1');
}

/** Tidies the text without moving any line. A change to a comment or to a blank line is not reported. */
export function tidyYaml(text: string, onRepair: OnLineRepair): string {
  const indent = /^ +(?=\w)/m.exec(text)?.[0] ?? '  ';
  const lines = text.split('\n').map((typed, index) => {
    const spaced = typed.replace(/^[ \t]+/, (margin) => margin.replaceAll('\t', indent));
    if (spaced !== typed && withoutComment(typed).trim() !== '') {
      onRepair(index + 1, `a tab in the indentation read as ${indent.length} spaces`);
    }
    const content = withoutComment(spaced);
    if (withStraightQuotes(content) !== content) onRepair(index + 1, 'curly quotes read as straight ones');
    return withStraightQuotes(spaced);
  });

  const title = titleIndex(lines);
  if (title !== undefined) {
    lines[title] = `# ${lines[title]}`;
    onRepair(title + 1, 'a line with no colon taken as a title, and read as a comment');
  }
  return lines.join('\n');
}

function withStraightQuotes(line: string): string {
  return line.replace(/(^|[\s[{,])[“”„]([^"“”]*)[“”]/g, '$1"$2"').replace(/(^|[\s[{,])‘([^'‘’]*)’/g, "$1'$2'");
}

/** These everyday words are keys only deep within a file, so a first line that begins with one is a title. */
const NEVER_FIRST_KEY = /^(on|run|profile)$/i;

/**
 * Finds the file's title, if it has one. A first line with no colon is a title, unless it is a key whose colon was
 * forgotten.
 */
function titleIndex(lines: string[]): number | undefined {
  const index = lines.findIndex((line) => !/^ *(#.*)?$/.test(line));
  const first = lines[index]?.trimStart() ?? '';
  const isLast = index === lines.length - 1;
  if (isLast || !/^\p{L}[^:]*$/u.test(first)) return undefined;

  const [word = ''] = first.split(/[\s=]/);
  if (!knownKey(word) || NEVER_FIRST_KEY.test(word)) return index;
  // A title may start with a key's name, as "Station on the roof" does. The key itself then comes further down.
  const asKey = new RegExp(`^\\s*${word}\\s*:`, 'i');
  return lines.some((line) => asKey.test(line)) ? index : undefined;
}

/** Reports what `readTextFile` changes or guesses when it reads these bytes. */
export function tellDecodingRepairs(bytes: Buffer, onRepair: OnLineRepair): void {
  for (const [index, { typed, isUnicode }] of typedLines(bytes).entries()) {
    if (!isUnicode) onRepair(index + 1, 'text that is not UTF-8 read as Windows-1252');
    if (typed.startsWith('```') && plainText(typed) === '') onRepair(index + 1, 'a Markdown code fence left out');
    for (const character of new Set(typed)) {
      const plain = plainText(character);
      if (plain === character) continue;
      const code = `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
      onRepair(
        index + 1,
        plain ? `the character ${code} read as "${plain}"` : `the invisible character ${code} left out`,
      );
    }
  }
}

/** Returns each line as it was typed, without its comment. */
function typedLines(bytes: Buffer): { typed: string; isUnicode: boolean }[] {
  const unicode = unicodeEncodingOf(bytes);
  if (unicode) {
    const lines = new TextDecoder(unicode).decode(bytes).split(LINE_END);
    return lines.map((line) => ({ typed: withoutComment(line), isUnicode: true }));
  }
  // Latin-1 keeps one character for each byte, so that each line can be judged by itself.
  const lines = bytes.toString('latin1').split(/\r{0,2}\n|\r/);
  return lines.map((line) => {
    const content = Buffer.from(withoutComment(line), 'latin1');
    // A stray byte in the comment changes how the rest of the line is read too, unless that is all ASCII.
    const isUnicode = isAscii(content) || isUtf8(Buffer.from(line, 'latin1'));
    return { typed: new TextDecoder(isUnicode ? 'utf-8' : 'windows-1252').decode(content), isUnicode };
  });
}

function unicodeEncodingOf(bytes: Buffer): string | undefined {
  // Of the files that are read as text, only those in UTF-16 hold a zero byte.
  if (bytes.includes(0)) return bytes[0] === 0xfe || bytes[0] === 0 ? 'utf-16be' : 'utf-16le';
  return isUtf8(bytes) ? 'utf-8' : undefined;
}
