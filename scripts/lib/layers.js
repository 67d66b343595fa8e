// An ESLint rule: a layer of src imports only the layers below it.
import { relative, sep } from "node:path";
import { importsOf } from "./no-import-circle.js";

/** These import no layer, so every layer may import them. */
const SHARED = ["errors.ts", "lists.ts", "version.ts"];

/** `mayImport` lists, for each layer, the others that it may import. A layer is a folder, without the layers inside it. */
export function layers(mayImport) {
  const innermostFirst = Object.keys(mayImport).sort((one, other) => other.length - one.length);
  return {
    create({ filename, sourceCode, cwd, report }) {
      const inSrc = (file) => relative(`${cwd}/src`, file).split(sep).join("/");
      const layerOf = (file) => innermostFirst.find((layer) => inSrc(file).startsWith(`${layer}/`));
      const own = layerOf(filename);
      return {
        Program() {
          if (own === undefined) return;
          for (const { file, pos } of importsOf(filename, sourceCode.text)) {
            if (SHARED.includes(inSrc(file)) || [own, ...mayImport[own]].includes(layerOf(file))) continue;
            const message = `src/${own} may not import ${inSrc(file)}; see docs/architecture.md.`;
            report({ loc: sourceCode.getLocFromIndex(pos), message });
          }
        },
      };
    },
  };
}
