import { CliError } from '../errors.js';
import { readJson } from '../host/read-files.js';

export async function readSettings(path: string): Promise<Record<string, unknown>> {
  const settings = await readJson(path);
  if (settings !== null && typeof settings === 'object' && !Array.isArray(settings)) return { ...settings };
  throw new CliError('INVALID_INPUT', 'The settings must be a JSON object, such as { "host": "imap.example.com" }.');
}
