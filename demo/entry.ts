import { clientIds } from './provider/clients.ts';
import { defaultScopes } from './scopes.ts';

interface Example {
  name: string;
  url: string;
  method?: string;
  headers?: Record<string, string>;
  body?: string;
}

export interface DemoEntry {
  id: string;
  name: string;
  issuer: string;
  clientId: string;
  scopes: string[];
  apis: string[];
  dpop: boolean;
  par: boolean;
  examples: Example[];
}

/** The demo as an entry of a providers file. */
export function demoEntry(issuer: string, api: string): DemoEntry {
  return {
    id: 'demo',
    name: 'Demo',
    issuer,
    clientId: clientIds.desktop,
    scopes: [...defaultScopes],
    apis: [api],
    dpop: true,
    par: true,
    examples: [
      { name: 'Who am I', url: 'me' },
      { name: 'List files', url: 'files' },
      { name: 'Protected photo', url: 'me/photo' },
      { name: 'Download by redirect', url: 'files/welcome/content' },
      {
        name: 'Upload a note',
        method: 'POST',
        url: 'files?name=Note.txt',
        headers: { 'content-type': 'text/plain' },
        body: 'Written from Foyer.',
      },
      { name: 'Payslip (needs step-up)', url: 'payslip' },
      { name: 'Reports (needs another scope)', url: 'reports' },
    ],
  };
}
