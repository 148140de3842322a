import { execFileSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { answers, CACHE, condaProgram, launch, place, pythonProgram } from './system.js';

const MODEL = 'sentence-transformers/all-MiniLM-L6-v2';
const MODEL_DIR = join(CACHE, MODEL);
const FILES = [
  ...['config.json', 'modules.json', '1_Pooling/config.json', 'model.safetensors'],
  ...['tokenizer.json', 'tokenizer_config.json', 'special_tokens_map.json'],
];

/** Installs Ollama and downloads the model from Hugging Face. Gives the program's path. */
export function installOllama() {
  if (!FILES.every((file) => existsSync(join(MODEL_DIR, file)))) {
    const hf = pythonProgram('hf', 'huggingface_hub==2.8.0');
    execFileSync(hf, ['download', MODEL, ...FILES, '--local-dir', MODEL_DIR], { stdio: 'pipe' });
  }
  return condaProgram('ollama', 'ollama=0.24.0=cpu*');
}

async function post(url, body) {
  const response = await fetch(url, { method: 'POST', body });
  const text = await response.text();
  if (!response.ok) throw new Error(`${url} answered ${response.status}: ${text}`);
}

/** Ollama, with the model under the name `all-minilm`. */
export async function startOllama() {
  const ollama = installOllama();
  const at = await place();
  const url = `http://127.0.0.1:${at.port}`;
  const server = await launch(at, ollama, ['serve'], {
    env: { HOME: at.dir, OLLAMA_MODELS: join(at.dir, 'models'), OLLAMA_HOST: url, OLLAMA_NO_CLOUD: '1' },
    isReady: () => answers(url),
  });
  try {
    // Through the API, because `ollama create` leaves out the files in folders.
    const files = {};
    for (const file of FILES) {
      const bytes = readFileSync(join(MODEL_DIR, file));
      files[file] = `sha256:${hash('sha256', bytes)}`;
      await post(`${url}/api/blobs/${files[file]}`, bytes);
    }
    await post(`${url}/api/create`, JSON.stringify({ model: 'all-minilm', files, stream: false }));
  } catch (error) {
    await server.stop();
    throw error;
  }
  return { ...server, url };
}
