import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { toJsonSchema } from '@valibot/to-json-schema';
import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { root } from '../../build/project.ts';
import { providerSettings, settingGroups } from '../../shared/provider-settings.ts';
import { schemas } from './file/entry-schema.ts';
import { parseProviders } from './file/parse.ts';
import { presets, presetViews } from './presets/fill.ts';

const read = (name: string) => readFileSync(path.join(root, name), 'utf8');

const nested = (keys) => Object.entries(keys ?? {});

function objectSchema(keys) {
  const described = (setting) => ({
    description: `${setting.label}. ${setting.about}`.trim(),
    ...valueSchema(setting),
  });
  return {
    type: 'object',
    properties: Object.fromEntries(nested(keys).map(([key, setting]) => [key, described(setting)])),
    required: nested(keys).flatMap(([key, { required }]) => (required ? key : [])),
    additionalProperties: false,
  };
}

function valueSchema({ type, keys, choices }) {
  const orText = (schema) => ({ anyOf: [schema, { type: 'string' }] });
  if (choices) return { enum: Object.keys(choices) };
  if (type === 'object') return objectSchema(keys);
  if (type === 'objects') return { type: 'array', maxItems: 100, items: objectSchema(keys) };
  if (type === 'apis') return orText({ type: 'array', maxItems: 100, items: orText(objectSchema(keys)) });
  const options = { typeMode: 'input', ignoreActions: ['max_entries'] };
  const { $schema: _draft, ...schema } = toJsonSchema(schemas[type], options);
  return schema.type === 'array' ? orText(schema) : schema;
}

function fileSchema() {
  const entry = objectSchema(providerSettings);
  const { properties } = entry;
  properties.preset = { description: properties.preset.description, enum: presets().map(({ id }) => id) };
  for (const { key, form } of presets().flatMap(({ fields }) => fields)) {
    const takers = presets().filter(({ fields }) => fields.some((field) => field.key === key));
    properties[key] ??= {
      type: form === 'port' ? ['string', 'integer'] : 'string',
      description: `For the preset ${takers.map(({ id }) => `"${id}"`).join(', ')}.`,
    };
  }
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Providers file',
    type: 'object',
    allowComments: true,
    allowTrailingCommas: true,
    properties: { $schema: { type: 'string' }, providers: { type: 'array', maxItems: 1000, items: entry } },
    additionalProperties: false,
  };
}

/** A nested key has a row if there is something to say of it. Otherwise its parent's row names it. */
function rows(keys, prefix = '') {
  const code = (names, quote = '') => names.map((name) => `\`${quote}${name}${quote}\``).join(', ');
  const hasRow = ([, { about, choices, keys: inner }]) => about || choices || inner;
  return nested(keys).flatMap(([key, { label, about, choices = {}, keys: inner }]) => {
    const plain = nested(inner).flatMap((each) => (hasRow(each) ? [] : each[0]));
    const meaning = [about, code(Object.keys(choices), '"'), plain.length > 0 && `Keys: ${code(plain)}.`];
    return [
      `| \`${prefix}${key}\` | ${label} | ${meaning.filter(Boolean).join(' ')} |`,
      ...rows(Object.fromEntries(nested(inner).filter(hasRow)), `${prefix}${key}.`),
    ];
  });
}

function reference() {
  const head = '| Key | In the form | Meaning |\n| --- | --- | --- |';
  const tables = nested(settingGroups).map(
    ([title, keys]) => `### ${title}\n\n${head}\n${rows(keys).join('\n')}\n\n`,
  );
  return read('docs/reference/providers-file.md').replace(/^### .*?(?=^## )/ms, () => tables.join(''));
}

test.each([
  ['docs/providers.schema.json', () => JSON.stringify(fileSchema())],
  ['docs/reference/providers-file.md', reference],
])('%s is current (`npx vitest run electron/providers/documentation -u` writes it)', async (name, make) => {
  const filepath = path.join(root, name);
  const text = await format(make(), { ...(await resolveConfig(filepath)), filepath });
  await expect(text).toMatchFileSnapshot(filepath);
});

test('every providers file in the documentation loads', async () => {
  const docs = readdirSync(path.join(root, 'docs'), { recursive: true });
  const pages = ['README.md', ...docs.map((name) => `docs/${name}`)];
  const shown = pages
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) => [...read(page).matchAll(/```jsonc?\n(.*?)```/gs)].map(([, text]) => ({ page, text })))
    .filter(({ text }) => text.includes('"providers"'));
  expect(shown.length).toBeGreaterThan(3);
  for (const { page, text } of shown) {
    // A product file has keys of its own beside the list.
    const isProduct = /"(appId|allowUserProviders)"/.test(text);
    const { faults } = parseProviders(text);
    const own = faults.filter(({ message }) => !isProduct || !message.includes('not a setting of the file'));
    expect(own, page).toEqual([]);
  }
});

test.each(presetViews('com.example.foyer'))(
  'the manual has the fields and the redirect URI of $id',
  (preset) => {
    const row = read('docs/guides/providers.md')
      .split('\n')
      .find((line) => line.startsWith(`| \`${preset.id}\``));
    for (const { key } of preset.fields)
      if (!['clientId', 'apis'].includes(key)) expect(row).toContain(`\`${key}\``);
    expect(row).toContain(`\`${preset.redirectUri.replace('/oauth/callback/{id}', '/…')}\``);
  },
);
