// Makes the OpenAPI description of the web server from the contract's routes and schemas.
import * as z from 'zod';
import { commandIdSchema, commandSchema, replySchema } from '../contract/commands.js';
import { commandRoute, HTTP_ROUTES, type HttpRoute } from '../contract/http-routes.js';
import { jsonSchemaOf, PAYLOADS } from '../contract/json-schemas.js';

type Json = Record<string, unknown>;

const ABOUT =
  'The HTTP interface of a katrack station, and of `katrack monitor`. A command that the station refuses is answered with status 200, so check `ok`. Times are in UTC.';

/** The payloads that are named under `components`, so that a generated client has one type for each. */
const NAMES = new Map<z.ZodType, string>(
  Object.entries(PAYLOADS).flatMap(([name, schema]) => (name.startsWith('input-') ? [] : [[schema, name] as const])),
);

function schemaOf(validator: z.ZodType): Json {
  const name = NAMES.get(validator);
  if (name) return { $ref: `#/components/schemas/${name}` };
  if (validator instanceof z.ZodArray) return { type: 'array', items: schemaOf(validator.element as z.ZodType) };
  if (validator instanceof z.ZodNullable)
    return { anyOf: [schemaOf(validator.unwrap() as z.ZodType), { type: 'null' }] };
  return inlineSchemaOf(validator);
}

/** OpenAPI 3.1 uses the 2020 draft of JSON Schema, and a schema inside it names no draft of its own. */
function inlineSchemaOf(validator: z.ZodType): Json {
  return { ...jsonSchemaOf(validator, 'draft-2020-12'), $schema: undefined };
}

const asJson = (validator: z.ZodType): Json => ({ 'application/json': { schema: schemaOf(validator) } });

function operationOf({ method, path, summary, query = {}, body, answer, hasCsv, isStationsOwn }: HttpRoute): Json {
  const words = path.split(/\W+/).filter((word) => word !== '' && word !== 'api');
  const text = { schema: { type: 'string' } };
  const content =
    typeof answer === 'string' ? { [answer]: text } : { ...asJson(answer), ...(hasCsv && { 'text/csv': text }) };
  return {
    operationId:
      method + (words.length > 0 ? words : ['page']).map((word) => word[0]!.toUpperCase() + word.slice(1)).join(''),
    summary,
    ...(isStationsOwn && { description: "Only a station's own server has this route." }),
    tags: [method === 'post' ? 'commands' : 'reports'],
    parameters: Object.entries(query as Record<string, z.ZodType>).map(([name, validator]) => ({
      name,
      in: 'query',
      required: !validator.safeParse(undefined).success,
      description: validator.description,
      schema: { ...inlineSchemaOf(validator), description: undefined },
    })),
    ...(body && {
      requestBody: { required: true, content: body === 'file' ? { 'application/octet-stream': {} } : asJson(body) },
    }),
    security: method === 'post' ? [{ token: [] }, {}] : [],
    responses: {
      200: { description: method === 'post' ? "The command's reply, also if it is refused" : 'The answer', content },
      default: { description: 'The server has refused the request', content: asJson(replySchema) },
    },
  };
}

export function openApiDescription(version: string): Json {
  const commandRoutes = commandSchema.options.map((command) => {
    const { type, ...fields } = command.shape;
    const body = z.strictObject({ ...fields, id: commandIdSchema.optional().describe(fields.id.description!) });
    return commandRoute(command.description!, body, type.value);
  });
  const routes = [...HTTP_ROUTES, commandRoute('Sends any command', commandSchema), ...commandRoutes];
  return {
    openapi: '3.1.0',
    info: { title: 'katrack', version, description: ABOUT },
    servers: [{ url: '/' }],
    paths: Object.fromEntries(routes.map((route) => [route.path, { [route.method]: operationOf(route) }])),
    components: {
      schemas: Object.fromEntries([...NAMES].map(([validator, name]) => [name, inlineSchemaOf(validator)])),
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer', description: 'The value of `web.token`, if there is one.' },
      },
    },
  };
}
