// A step of the build: writes the JSON Schemas that the package exports as `katrack/schemas/*`.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { antennaSchema } from '../config/antenna.js';
import { configSchema } from '../config/schema.js';
import { jsonSchemaOf, PAYLOADS } from '../contract/json-schemas.js';
import { packagePath } from '../support/package.js';

const folder = packagePath('dist/schemas');
mkdirSync(folder, { recursive: true });
for (const [name, validator] of Object.entries({ config: configSchema, antenna: antennaSchema, ...PAYLOADS })) {
  const schema = { title: `katrack ${name}`, ...jsonSchemaOf(validator) };
  writeFileSync(join(folder, `${name}.json`), `${JSON.stringify(schema, null, 2)}\n`);
}
