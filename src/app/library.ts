// A station's ephemeris sources, joined to the folders in which they are kept.
import { Library, type LibraryOptions } from '../ephemeris/sources/library.js';

export function openLibrary(options: LibraryOptions): Library {
  return new Library(options);
}
