// An ESLint rule. The published ones pass over imports of types, which tie two files together just as much.
import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import ts from "typescript";

const known = new Map();

export function importsOf(file, text = readFileSync(file, "utf8")) {
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName, pos }) => ({ file: resolve(dirname(file), fileName.replace(/\.js$/, ".ts")), pos }))
    .filter((found) => existsSync(found.file));
}

function pathBetween(from, to, visited = new Set()) {
  if (from === to) return [to];
  if (visited.has(from)) return undefined;
  visited.add(from);
  if (!known.has(from)) known.set(from, importsOf(from));
  for (const { file } of known.get(from)) {
    const rest = pathBetween(file, to, visited);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

export const noImportCircle = {
  create: ({ filename, sourceCode, cwd, report }) => ({
    Program() {
      for (const { file, pos } of importsOf(filename, sourceCode.text)) {
        const circle = pathBetween(file, filename)?.map((member) => relative(cwd, member));
        if (circle)
          report({ loc: sourceCode.getLocFromIndex(pos), message: `This import closes a circle: ${circle.join(" > ")}.` });
      }
    },
  }),
};
