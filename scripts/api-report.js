// Compares the built packages' public API with the reports in api/. With --write, it writes them.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { openApiDocument } from '@mailkeep/http';
import ts from 'typescript';
import { packages } from './packages.js';

const REPORTS = join(import.meta.dirname, '../api');
const printer = ts.createPrinter({ removeComments: true });
const faults = [];

const typesOf = ({ dir, manifest }) =>
  Object.entries(manifest.exports ?? {}).map(([path, { types }]) => [path, join(dir, types)]);
const program = ts.createProgram(
  packages.flatMap(typesOf).map(([, file]) => file),
  { module: ts.ModuleKind.NodeNext, types: [] },
);
const checker = program.getTypeChecker();

/** The exported names of each entry, and then every declaration that they rest on, by name. */
function reportOf(each) {
  const entries = [];
  const declarations = new Set();
  for (const [path, file] of typesOf(each)) {
    const names = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))).map((symbol) => {
      const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      const isOwn = dirname(target.declarations?.[0]?.getSourceFile().fileName ?? '') === dirname(file);
      if (isOwn && target.getDocumentationComment(checker).length === 0)
        faults.push(`${each.name}: ${symbol.name} has no doc comment.`);
      return symbol.name;
    });
    entries.push(
      `// ${join(each.manifest.name, path)} exports:\n${names
        .sort()
        .map((name) => `//   ${name}\n`)
        .join('')}`,
    );
  }
  for (const source of program
    .getSourceFiles()
    .filter(({ fileName }) => fileName.startsWith(join(each.dir, 'dist/')))) {
    if (/['"](effect|tsyringe)(\/.*)?['"]/.test(source.text))
      faults.push(`${each.name}: a type of effect or tsyringe is public.`);
    for (const statement of source.statements.filter(
      (node) => !ts.isImportDeclaration(node) && !ts.isExportDeclaration(node),
    ))
      declarations.add(printer.printNode(ts.EmitHint.Unspecified, statement, source).replaceAll('    ', ' '));
  }
  const nameOf = (text) => text.replace(/^(declare )?\w+ /, '');
  return `${[...entries, ...[...declarations].sort((a, b) => (nameOf(a) < nameOf(b) ? -1 : 1))].join('\n')}\n`;
}

const reports = packages.map((each) => [`${each.name}.api.txt`, reportOf(each)]);
const { paths, components } = openApiDocument();
const lines = (object) => Object.entries(object).map(([name, value]) => `${name} ${JSON.stringify(value)}\n`);
const routes = Object.entries(paths).flatMap(([path, methods]) => lines(methods).map((line) => `${path} ${line}`));
reports.push(['routes.api.txt', [...routes, ...lines(components.schemas)].join('')]);

mkdirSync(REPORTS, { recursive: true });
for (const [name, text] of reports) {
  const path = join(REPORTS, name);
  if (process.argv.includes('--write')) writeFileSync(path, text);
  else if (!existsSync(path) || readFileSync(path, 'utf8') !== text)
    faults.push(`api/${name} differs from the build. If that is meant, and breaks nothing, run npm run api.`);
}
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
