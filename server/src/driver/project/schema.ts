// Holds a value to the few keywords of JSON Schema that the schema of twinrun.json uses.
import { nearestName } from '../../support/spelling';
import { quote } from '../../support/wording';
import type { Json, JsonObject } from './json';
import { INVALID_PROJECT, type Place, ProjectError } from './problem';

export interface Schema {
  readonly type?: string | readonly string[];
  readonly enum?: readonly string[];
  readonly not?: { readonly const?: boolean; readonly required?: readonly string[] };
  readonly if?: { readonly required: readonly string[] };
  readonly then?: Schema;
  readonly else?: Schema;
  readonly minLength?: number;
  readonly items?: Schema;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: boolean | Schema;
  readonly required?: readonly string[];
  readonly dependencies?: Readonly<Record<string, readonly string[]>>;
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: 'a string',
  array: 'a list in [ ]',
  object: 'an object in { }',
  boolean: 'true or false',
};

function fail(message: string, place: Place): never {
  throw new ProjectError(INVALID_PROJECT, message, place);
}

/** Throws at the first value that breaks the schema. `subject` names the value in a message. */
export function validate(json: Json, schema: Schema, subject: string): void {
  if (schema.enum && !(json.type === 'string' && schema.enum.includes(json.value)))
    fail(`${subject} must be ${schema.enum.map((choice) => `"${choice}"`).join(' or ')}`, json);
  const types = [schema.type ?? json.type].flat();
  const barred = schema.not?.const;
  if (!types.includes(json.type) || (json.type === 'boolean' && json.value === barred)) {
    const names = types.map((type) => (type === 'boolean' && barred !== undefined ? !barred : TYPE_NAMES[type]));
    fail(`${subject} must be ${names.join(' or ')}`, json);
  }
  if (json.type === 'string' && json.value.length < (schema.minLength ?? 0)) fail(`${subject} must not be empty`, json);
  if (json.type === 'array') for (const item of json.items) validate(item, schema.items ?? {}, `each of ${subject}`);
  if (json.type === 'object') validateMembers(json, schema);
}

function validateMembers(json: JsonObject, schema: Schema): void {
  const { properties = {}, additionalProperties = true, required = [], dependencies = {} } = schema;
  for (const [name, { key, value }] of json.members) {
    const own = Object.hasOwn(properties, name) ? properties[name] : additionalProperties;
    if (own === false) {
      const known = Object.keys(properties).filter((each) => !each.startsWith('$'));
      const nearest = nearestName(name, known);
      fail(`unknown key ${quote(name)}: ${nearest ? `did you mean '${nearest}'?` : `use ${known.join(', ')}`}`, key);
    }
    if (own !== true) validate(value, own, quote(name));
  }
  const lacking = required.find((name) => !json.members.has(name));
  if (lacking) fail(`this lacks the key '${lacking}'`, { ...json, end: json.start + 1 });
  const keys = schema.if?.required;
  const branch = keys && (keys.every((name) => json.members.has(name)) ? schema.then : schema.else);
  const barred = branch?.not?.required?.map((name) => json.members.get(name)).find((member) => member !== undefined);
  if (barred) fail(`'${barred.key.value}' cannot stand beside '${keys?.join()}'`, barred.key);
  if (branch) validateMembers(json, branch);
  for (const [name, needed] of Object.entries(dependencies)) {
    const [given, other] = [json.members.get(name), needed.find((each) => !json.members.has(each))];
    if (given && other) fail(`'${name}' needs '${other}' beside it`, given.key);
  }
}
