// Suggests the word that a mistyped one was meant to be.
import { distance } from 'fastest-levenshtein';

/** The known word that `typed` was probably meant to be, if any is near. */
export function nearest(typed: string, known: Iterable<string>): string | undefined {
  const wanted = typed.toLowerCase().slice(0, 100);
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(wanted.length / 3)) + 1;
  for (const word of known) {
    const candidate = word.toLowerCase();
    // A name typed without its unit, such as `latitude`, counts as a single typing error.
    const edits = wanted.length >= 3 && candidate.startsWith(wanted) ? 1 : distance(wanted, candidate);
    if (edits < bestDistance) {
      best = word;
      bestDistance = edits;
    }
  }
  return best;
}

/** "did you mean …?" where a known word is near, and else the list of known words. */
export function suggestion(typed: string, known: readonly string[]): string {
  const near = nearest(typed, known);
  return near ? `did you mean "${near}"?` : `use one of: ${known.join(', ')}`;
}
