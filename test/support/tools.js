// The programs that some tests need. Without one, those tests are skipped with a word of warning, but in CI they fail.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { findLibfaketime } from "../../src/targets/osmo/faketime.js";
import { PACKAGE_ROOT } from "../../src/version.js";

const onPath = (name) =>
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);

export const TOOLS = {
  // The verdicts that the tests expect are those of this version.
  "osmo-pcu": /version 1\.1\.0\b/.test(spawnSync("osmo-pcu", ["--version"]).stdout) && onPath("osmo-pcu"),
  faketime: findLibfaketime(),
  cc: onPath("cc"),
  // A version manager's shim is slow to start.
  python3: ["/usr/bin/python3"].find(existsSync) ?? onPath("python3"),
  valgrind: onPath("valgrind"),
  unshare: spawnSync("unshare", ["-Urpf", "--mount-proc", "true"]).status === 0,
  root: process.getuid?.() === 0,
  tshark: onPath("tshark"),
  chromium: onPath("chromium"),
  xmllint: onPath("xmllint"),
  "osmo-pcu 0.8.0": [join(PACKAGE_ROOT, ".cache/osmo-pcu-0.8.0")].find(existsSync),
  "osmo-pcu 1.5.1": [join(PACKAGE_ROOT, ".cache/osmo-pcu-1.5.1")].find(existsSync),
};

const HINTS = {
  "osmo-pcu": "apt-get install osmo-pcu, on Debian 12, for version 1.1.0",
  "osmo-pcu 0.8.0": "run scripts/get-osmo-pcu 0.8.0",
  "osmo-pcu 1.5.1": "run scripts/get-osmo-pcu 1.5.1",
  cc: "apt-get install gcc libc6-dev",
  unshare: "util-linux, on a machine that allows user namespaces",
  root: "run the tests as root",
  xmllint: "apt-get install libxml2-utils",
};

export function needs(...names) {
  before(function () {
    const missing = names.find((name) => !TOOLS[name]);
    if (!missing) return;
    const message = `${missing} is not installed (${HINTS[missing] ?? `apt-get install ${missing}`})`;
    if (process.env.GBSPEC_TEST_ALL) throw new Error(message);
    console.warn(`\n  WARNING: skipping "${this.test.parent.fullTitle()}": ${message}\n`);
    this.skip();
  });
}
