import { join } from 'node:path';
import { Catalogue } from '../catalogue.js';
import { SerialQueue } from '../../support/serial-queue.js';
import { isUrl } from './download.js';
import { PathSource } from './path-source.js';
import { SentSource } from './sent-source.js';
import type { Note, RefreshOptions, Source } from './source.js';
import { UrlSource } from './url-source.js';

export interface LibraryOptions {
  sources: readonly string[];
  fetchHours: number;
  dataDir: string;
}

/** Every source of a station, as one catalogue. */
export class Library {
  catalogue = new Catalogue([]);
  readonly #sent: SentSource;
  readonly #sources: Source[];
  // Refreshes take turns, and so do writes; a slow download holds up neither a write nor the catalogue's users.
  readonly #refreshes = new SerialQueue();
  readonly #writes = new SerialQueue();

  constructor({ sources, fetchHours, dataDir }: LibraryOptions) {
    this.#sent = new SentSource(join(dataDir, 'sent'));
    const configured = [...new Set(sources)].map((source) =>
      isUrl(source) ? new UrlSource(source, join(dataDir, 'downloads'), fetchHours) : new PathSource(source),
    );
    this.#sources = [...configured, this.#sent];
  }

  refresh(options: RefreshOptions): Promise<Note[]> {
    return this.#refreshes.run(async () => {
      const notes: Note[] = [];
      for (const source of this.#sources) if (await source.refresh(notes, options)) this.#rebuild();
      return notes;
    });
  }

  put(name: string, content: string | null): Promise<Note[]> {
    return this.#writes.run(async () => {
      const notes: Note[] = [];
      await this.#sent.put(name, content, notes);
      this.#rebuild();
      return notes;
    });
  }

  #rebuild(): void {
    this.catalogue = new Catalogue(this.#sources.flatMap((source) => source.readings));
  }
}
