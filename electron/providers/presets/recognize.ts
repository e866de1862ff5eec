import { parseUrl } from '../address.ts';
import { issuerIn } from '../file/entry-spelling.ts';
import type { ProviderSettings, Server } from '../settings.ts';
import { overlay, presets } from './fill.ts';
import type { PresetData } from './preset.ts';

interface Recognized {
  preset: PresetData;
  /** These are the preset's fields that the address gives. */
  fields: Record<string, string>;
}

/** Finds the preset that an issuer belongs to. It also knows endpoints and the addresses of admin consoles. */
export function recognize(pasted: string): Recognized | undefined {
  const url = parseUrl(issuerIn(pasted.trim().slice(0, 2048)).issuer);
  if (!url) return undefined;
  const address = `${url.origin}${url.pathname}${url.hash}`.replace(/\/$/, '');
  for (const preset of presets()) {
    const match = preset.addresses?.map((pattern) => pattern.exec(address)).find(Boolean);
    if (!match) continue;
    const given = Object.entries(match.groups ?? {}).filter(([, value]) => value !== undefined);
    return { preset, fields: Object.fromEntries(given) };
  }
  return undefined;
}

/** Finds the preset that an entry names, or else the one that its server can be recognised as. */
export function presetOf({ settings, server }: { settings: ProviderSettings; server: Server }) {
  return (
    presets().find(({ id }) => id === settings.preset) ??
    recognize(server.issuer ?? '')?.preset ??
    presets().find(({ keysAddress }) => keysAddress?.test(server.endpoints.jwks ?? ''))
  );
}

/**
 * Gives an entry that names no preset the settings that its server needs of every client, and the issuer in
 * its true form. An entry that already says how to find the server keeps its issuer as it is.
 */
export function withServerSettings(entry: Record<string, unknown>): Record<string, unknown> {
  const { issuer, multiTenant, discovery, endpoints } = entry;
  // No server on plain http is one of these, so the presets need not be built for it.
  if (typeof issuer !== 'string' || issuer.startsWith('http:')) return entry;
  const found = recognize(issuer);
  if (!found?.preset.server) return entry;
  const pasted = issuerIn(issuer);
  const template = found.preset.settings.issuer ?? pasted.issuer;
  const proper = template.replace(/\{(\w+)\}/g, (_match, key: string) => found.fields[key] ?? '');
  // The token must never go to another server than the entry names.
  if (parseUrl(proper)?.origin !== parseUrl(pasted.issuer)?.origin) return entry;
  const keepsIssuer = (multiTenant ?? discovery ?? endpoints ?? pasted.discoveryUrl) != null;
  return overlay(found.preset.server, keepsIssuer ? entry : { ...entry, issuer: proper });
}
