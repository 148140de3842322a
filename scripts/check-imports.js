// Checks that the packages' imports point one way, are public and declared, and form no cycle at run time.
import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join, posix, sep } from 'node:path';
import ts from 'typescript';
import { packagesIn } from './packages.js';

const SCOPE = '@mailkeep/';
/** Any plugin may build on these. */
const LIBRARIES = ['connector-kit', 'rtf', 'store-sql'];
/** Plugins that extend another package. */
const EXTENDS = {
  'adapter-express': ['http'],
  'adapter-fastify': ['http'],
  'auth-oidc': ['http'],
  'connector-outlook': ['connector-files'],
  console: ['http'],
  'search-semantic': ['store-sqlite'],
  'sink-s3': ['store-s3'],
  testkit: ['store-sqlite'],
};
/** Packages that are no plugins, and all that they may import. */
const FIXED = { rtf: [], core: ['rtf'], http: ['core'] };
const WITHOUT_PEER = ['cli', 'console', 'core', 'rtf'];
const CODE = /^(src|bin|app\/src)\/.*\.(ts|tsx|js)$/;
const FOR_TESTS = /\.test\.tsx?$|\/testing\//;

function mayImport(from, to) {
  if (from === 'cli') return true;
  return (FIXED[from] ?? ['core', ...LIBRARIES, ...(EXTENDS[from] ?? [])]).includes(to);
}

function codeFiles(dir) {
  return readdirSync(dir)
    .filter((folder) => ['src', 'bin', 'app'].includes(folder))
    .flatMap((folder) => readdirSync(join(dir, folder), { recursive: true }).map((path) => join(folder, path)))
    .map((path) => path.replaceAll(sep, '/'))
    .filter((path) => CODE.test(path));
}

/** `isEager`: loaded before the file runs. That holds for `import { type A }`, but not for `import type` or `import()`. */
function importsOf(path) {
  const text = readFileSync(path, 'utf8');
  const eager = ts
    .createSourceFile(path, text, ts.ScriptTarget.Latest)
    .statements.filter((node) => node.moduleSpecifier && !(node.importClause ?? node).isTypeOnly)
    .map((node) => node.moduleSpecifier.text);
  const specifiers = new Set(ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName));
  return [...new Set([...specifiers, ...eager])].map((specifier) => ({
    specifier,
    isEager: eager.includes(specifier),
  }));
}

function bareFault({ name, dir, manifest }, specifier, packages) {
  const [, dependency, subpath] = /^((?:@[^/]+\/)?[^/]+)(.*)$/.exec(specifier);
  if (dependency.startsWith(SCOPE)) {
    const target = packages.find((each) => each.manifest.name === dependency);
    if (!target || !mayImport(name, target.name)) return `${name} may not import ${dependency}`;
    if (!target.manifest.exports?.[`.${subpath}`]) return `${specifier} is not public`;
  }
  if (manifest.dependencies?.[dependency] || manifest.peerDependencies?.[dependency]) return undefined;
  // Vite bundles the console's app, and tsup what a package's config names.
  const isBundled = () =>
    name === 'console' || readFileSync(join(dir, 'tsup.config.ts'), 'utf8').includes(`'${dependency}'`);
  return manifest.devDependencies?.[dependency] && isBundled() ? undefined : `${dependency} is not a dependency`;
}

/** `graph` gives each node the nodes that it imports. */
function cyclesOf(graph) {
  const cycles = [];
  const seen = new Set();
  const visit = (node, trail) => {
    if (trail.includes(node)) cycles.push([...trail.slice(trail.indexOf(node)), node].join(' → '));
    if (seen.has(node)) return;
    seen.add(node);
    for (const next of graph.get(node) ?? []) visit(next, [...trail, node]);
  };
  for (const node of graph.keys()) visit(node, []);
  return cycles;
}

function* sourceFaults(each, packages) {
  const stem = (path) => path.replace(/\.(tsx?|js)$/, '');
  const graph = new Map();
  for (const file of codeFiles(each.dir).filter((path) => !FOR_TESTS.test(path))) {
    const loaded = [];
    graph.set(stem(file), loaded);
    for (const { specifier, isEager } of importsOf(join(each.dir, file))) {
      if (specifier.startsWith('.')) {
        const target = posix.join(posix.dirname(file), specifier);
        if (target.startsWith('../')) yield `${file}: ${specifier} is outside the package`;
        else if (FOR_TESTS.test(target)) yield `${file}: ${specifier} is for tests`;
        else if (isEager) loaded.push(stem(target));
      } else if (!isBuiltin(specifier) && !specifier.startsWith('#')) {
        const fault = bareFault(each, specifier, packages);
        if (fault) yield `${file}: ${fault}`;
      }
    }
  }
  for (const cycle of cyclesOf(graph)) yield `a cycle: ${cycle}`;
}

const siblingsOf = ({ dependencies, peerDependencies }) =>
  Object.keys({ ...dependencies, ...peerDependencies })
    .filter((name) => name.startsWith(SCOPE))
    .map((name) => name.slice(SCOPE.length));

/** Knip passes over the workspaces' own names, which the root's tests import without declaring them. */
function unusedSiblings(dir, { dependencies, devDependencies, peerDependencies = {} }) {
  const code = codeFiles(dir)
    .map((file) => readFileSync(join(dir, file), 'utf8'))
    .join();
  return siblingsOf({ dependencies: { ...dependencies, ...devDependencies } }).filter(
    (name) => !peerDependencies[SCOPE + name] && !new RegExp(`'${SCOPE}${name}['/]`).test(code),
  );
}

function* manifestFaults({ name, dir, manifest }) {
  for (const sibling of unusedSiblings(dir, manifest)) yield `package.json: ${SCOPE}${sibling} is unused`;
  for (const sibling of siblingsOf(manifest))
    if (!mayImport(name, sibling)) yield `package.json: ${name} may not depend on ${SCOPE}${sibling}`;
  const core = `${SCOPE}core`;
  if (!WITHOUT_PEER.includes(name) && (!manifest.peerDependencies?.[core] || manifest.dependencies?.[core]))
    yield `package.json: ${core} must be a peer dependency`;
}

const packages = packagesIn(process.argv[2]);
const faults = [
  ...packages.flatMap((each) =>
    [...manifestFaults(each), ...sourceFaults(each, packages)].map((fault) => `${each.name}: ${fault}.`),
  ),
  ...cyclesOf(new Map(packages.map(({ name, manifest }) => [name, siblingsOf(manifest)]))).map(
    (cycle) => `A cycle of packages: ${cycle}.`,
  ),
];
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
