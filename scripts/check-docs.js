// Type-checks the examples and every ts and js block of the docs against the built packages, and checks relative links.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import ts from 'typescript';
import { packages } from './packages.js';

const ROOT = join(import.meta.dirname, '..');
const FENCE = /^ *```(\w*)\n([\s\S]*?)^ *```$/gm;
const faults = [];

const filesIn = (folder, ending, recursive = false) =>
  readdirSync(join(ROOT, folder), { recursive })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(ROOT, folder, name));
const lineAt = (text, offset) => text.slice(0, offset).split('\n').length;
const report = (path, line, message) => faults.push(`${relative(ROOT, path)}:${line}: ${message}`);
/** Keeps the lines where they are. */
const proseOf = (text) => text.replace(FENCE, (block) => block.replace(/[^\n]/g, ''));

/** As GitHub makes them. */
function anchorsOf(path) {
  const anchors = new Set();
  for (const [, title] of proseOf(readFileSync(path, 'utf8')).matchAll(/^#+ (.*)/gm)) {
    const slug = title
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-');
    let anchor = slug;
    for (let n = 1; anchors.has(anchor); n++) anchor = `${slug}-${n}`;
    anchors.add(anchor);
  }
  return anchors;
}

function checkLinks(page, text) {
  const prose = proseOf(text).replace(/`[^`\n]*`/g, '');
  const links = [...prose.matchAll(/\]\((?![a-z]+:)([^)#\s]*)(?:#([^)\s]*))?\)/g)];
  for (const { 1: path, 2: anchor, index } of links) {
    const target = path ? resolve(dirname(page), decodeURI(path)) : page;
    const heading = target.endsWith('.md') ? target : join(target, 'README.md');
    if (!existsSync(target)) report(page, lineAt(prose, index), `There is no ${path}.`);
    else if (anchor && !(existsSync(heading) && anchorsOf(heading).has(anchor)))
      report(page, lineAt(prose, index), `There is no heading ${path}#${anchor}.`);
  }
  return links.length;
}

const pages = [
  ...filesIn('.', '.md'),
  ...filesIn('docs', '.md'),
  ...filesIn('examples', '.md', true),
  ...packages.map(({ dir }) => join(dir, 'README.md')).filter(existsSync),
];
/** Each block is a module of its own, by a name that is not on disk. */
const blocks = new Map();
let links = 0;
for (const page of pages) {
  const text = readFileSync(page, 'utf8');
  links += checkLinks(page, text);
  for (const { 1: language, 2: code, index } of text.matchAll(FENCE)) {
    const ending = { ts: 'ts', typescript: 'ts', js: 'js', javascript: 'js' }[language];
    if (ending)
      blocks.set(join(ROOT, `docs/block-${blocks.size}.${ending}`), { page, line: lineAt(text, index), code });
  }
}

const options = {
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2023,
  lib: ['lib.es2023.d.ts'],
  types: ['node'],
  moduleDetection: ts.ModuleDetectionKind.Force,
  strict: true,
  checkJs: true,
  allowJs: true,
  noEmit: true,
};
const disk = ts.createCompilerHost(options);
const host = {
  ...disk,
  getCurrentDirectory: () => ROOT,
  jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors,
  getSourceFile: (path, version) =>
    blocks.has(path) ? ts.createSourceFile(path, blocks.get(path).code, version) : disk.getSourceFile(path, version),
};
const examples = filesIn('examples', '.js', true);
const roots = [join(ROOT, 'scripts/docs-names.d.ts'), ...blocks.keys(), ...examples];
const program = ts.createProgram(roots, options, host);
const diagnostics = [
  ...program.getOptionsDiagnostics(),
  ...roots
    .map((path) => program.getSourceFile(path))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]),
];
for (const { file, start, messageText } of diagnostics) {
  const { page = file?.fileName ?? ROOT, line = 0 } = blocks.get(file?.fileName) ?? {};
  report(page, line + lineAt(file?.text ?? '', start), ts.flattenDiagnosticMessageText(messageText, '\n'));
}

if (faults.length > 0) {
  console.error(faults.join('\n'));
  process.exitCode = 1;
} else {
  console.log(`Checked ${blocks.size} blocks, ${examples.length} files of examples and ${links} links.`);
}
