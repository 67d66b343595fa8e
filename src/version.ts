import { createRequire } from "node:module";
import { dirname } from "node:path";

const require = createRequire(import.meta.url);

/** The folder that holds gbspec's package.json, whether the code runs from src or from dist. */
export const PACKAGE_ROOT = dirname(require.resolve("gbspec/package.json"));

export const VERSION = (require("gbspec/package.json") as { version: string }).version;
