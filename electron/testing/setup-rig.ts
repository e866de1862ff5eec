import { existsSync, readFileSync } from 'node:fs';
import { scheme, TestClock } from './core.ts';
import { openCatalog } from '../providers/catalog.ts';
import type { Question } from '../ports.ts';
import { createSetup } from '../provider-setup/setup.ts';
import { serving } from './documents.ts';
import { scratchFile } from './scratch.ts';

/** `person.answer` decides each native question, and can act while it is open. */
export async function startSetup({
  content = undefined as string | Uint8Array | undefined,
  file = scratchFile(content),
  documents = {},
  send = serving(documents).send,
  product: changes = {},
  secret = undefined as string | undefined,
  saveTo = undefined as string | undefined,
  redirectError = undefined as string | undefined,
} = {}) {
  const product = { name: 'Foyer', scheme, providers: [], allowUserProviders: true, ...changes };
  const catalog = await openCatalog({ file, explicit: false, product });
  const clock = new TestClock();
  const person = { answer: (_question: Question): boolean | Promise<boolean> => true };
  const questions: (Question & { text: string })[] = [];
  const requests: string[] = [];
  const vault = { stored: [] as unknown[], forgotten: [] as string[] };
  const setup = createSetup({
    catalog,
    clock,
    product,
    send: (request) => (requests.push(`${request.method} ${request.url}`), send(request)),
    confirm: async (question) => {
      questions.push({ ...question, text: [question.message, ...question.lines].join('\n') });
      return person.answer(question);
    },
    canReceive: async (uri) => (uri.startsWith('http:') ? undefined : redirectError),
    files: { save: async () => saveTo },
    secrets: {
      stored: ({ settings }) => settings.clientSecret ?? secret,
      store: async (binding, secret) => void vault.stored.push({ ...binding, secret }),
      forget: async (id) => void vault.forgotten.push(id),
    },
    onChange: () => {},
  });
  const written = () => (existsSync(file) ? readFileSync(file, 'utf8') : undefined);
  return { setup, catalog, clock, file, person, questions, requests, vault, written };
}
