// A step of the build: writes the JSON Schemas and the OpenAPI description, which the package exports as
// `katrack/schemas/*`.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { antennaSchema } from '../config/antenna.js';
import { maskFileSchema } from '../config/eirp-mask.js';
import { configSchema } from '../config/schema.js';
import { jsonSchemaOf, PAYLOADS } from '../contract/json-schemas.js';
import { packagePath } from '../support/package.js';
import { packageVersion } from '../support/version.js';
import { openApiDescription } from './openapi.js';

const folder = packagePath('dist/schemas');
mkdirSync(folder, { recursive: true });
const files = { config: configSchema, antenna: antennaSchema, mask: maskFileSchema };
for (const [name, validator] of Object.entries({ ...files, ...PAYLOADS })) {
  const schema = { title: `katrack ${name}`, ...jsonSchemaOf(validator) };
  writeFileSync(join(folder, `${name}.json`), `${JSON.stringify(schema, null, 2)}\n`);
}
writeFileSync(join(folder, 'openapi.json'), `${JSON.stringify(openApiDescription(packageVersion()))}\n`);
