// Two ESLint rules for server/src: a folder imports only from those that it builds on, and no file imports itself
// at run time, by any route.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath, URL } from 'node:url';
import ts from 'typescript';

const SOURCE = fileURLToPath(new URL('../server/src', import.meta.url));

const nameOf = (file) => relative(SOURCE, file).replaceAll(sep, '/');
const resolve = (file, specifier) => join(dirname(file), `${specifier}.ts`);

/** Calls `visit` with each statement that names another source file, and that file. */
function onImports(context, visit) {
  const check = (node) =>
    node.source?.value.startsWith('.') && visit(node, resolve(context.filename, node.source.value));
  return { ImportDeclaration: check, ExportNamedDeclaration: check, ExportAllDeclaration: check };
}

function layers(buildsOn) {
  const folders = Object.keys(buildsOn).sort((first, second) => second.length - first.length);
  const folderOf = (file) => folders.find((folder) => nameOf(file).startsWith(`${folder}/`));
  return {
    create(context) {
      const own = folderOf(context.filename);
      if (!own)
        return { Program: (node) => context.report({ node, message: 'This folder has no place in the layout.' }) };
      return onImports(context, (node, target) => {
        const other = folderOf(target);
        if (other && other !== own && !buildsOn[own].includes(other))
          context.report({ node, message: `${own}/ does not build on ${other}/.` });
      });
    },
  };
}

const parsed = new Map();

/** The files that loading this one loads. */
function runTimeImports(file) {
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  if (parsed.get(file)?.text !== text) {
    const imports = ts
      .createSourceFile(file, text, ts.ScriptTarget.Latest)
      .statements.filter((each) => each.moduleSpecifier?.text.startsWith('.'))
      .filter((each) => !each.isTypeOnly && !each.importClause?.isTypeOnly)
      .map((each) => resolve(file, each.moduleSpecifier.text));
    parsed.set(file, { text, imports });
  }
  return parsed.get(file).imports;
}

const noCycle = {
  create(context) {
    const routesFrom = new Map();
    const importsOf = (file) => routesFrom.get(file) ?? routesFrom.set(file, runTimeImports(file)).get(file);
    return onImports(context, (node, target) => {
      if (node.importKind === 'type' || node.exportKind === 'type') return;
      const routes = new Map([[target, [target]]]);
      for (const [file, route] of routes) {
        if (file === context.filename)
          return context.report({ node, message: `This import is a cycle: ${route.map(nameOf).join(' > ')}.` });
        for (const next of importsOf(file)) if (!routes.has(next)) routes.set(next, [...route, next]);
      }
    });
  },
};

export function layersPlugin(buildsOn) {
  return { rules: { layers: layers(buildsOn), 'no-cycle': noCycle } };
}
