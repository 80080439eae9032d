import { readFileSync, writeFileSync } from 'node:fs';
import { withDiagram } from './diagram.js';

const path = 'docs/architecture.md';
writeFileSync(path, withDiagram(readFileSync(path, 'utf8')));
