import { statSync } from "node:fs";

/** When a file was last changed; 0 if it does not exist. */
export const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
