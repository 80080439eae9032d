// A station's ephemeris sources, joined to the folders in which they are kept.
import { Library, type LibraryOptions } from '../ephemeris/sources/library.js';
import { DownloadStore } from '../storage/download-store.js';
import { SentStore } from '../storage/sent-store.js';

export function openLibrary(options: LibraryOptions): Library {
  return new Library(options, {
    sent: new SentStore(options.dataDir),
    downloads: (key) => new DownloadStore(options.dataDir, key),
  });
}
