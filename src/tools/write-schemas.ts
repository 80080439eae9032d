import { writeFileSync } from 'node:fs';
import { packagePath } from '../support/package.js';
import { jsonSchemaFiles } from './json-schemas.js';

for (const [name, content] of jsonSchemaFiles()) writeFileSync(packagePath(`schemas/${name}`), content);
