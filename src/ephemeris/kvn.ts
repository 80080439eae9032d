/** One line of a CCSDS message in keyword-value notation: a pair, or else bare text. */
export interface KvnLine {
  number: number;
  text: string;
  key?: string;
  value?: string;
}

/** The lines that say something, with keys in upper case. */
export function* kvnLines(text: string): Generator<KvnLine> {
  let number = 0;
  for (const raw of text.split('\n')) {
    number++;
    const line = raw.trim();
    if (line === '' || /^(COMMENT\b|#)/i.test(line)) continue;
    const [, key, value] = /^(\w+)\s*=(.*)$/.exec(line) ?? [];
    yield { number, text: line, key: key?.toUpperCase(), value: value?.trim() };
  }
}
