import { expect } from "chai";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "yaml";
import { WATCHERS } from "../src/protocol/ns/watchers/index.js";
import { selectCases } from "../src/runner/catalogue/select.js";
import { findingName } from "../src/runner/explore/ids.js";
import { readSettingsFile } from "../src/settings/file.js";
import { resolveSettings, settingsSchema } from "../src/settings/settings.js";
import { inProject, workspace } from "./support/cli.js";
import { blocksOf, PAGES, textOf } from "./support/docs.js";
import "./support/run.js";

describe("the docs", () => {
  const space = workspace();

  it("that are generated are up to date", async () => {
    expect(
      await space.start([
        process.execPath,
        "--import",
        import.meta.resolve("tsx"),
        inProject("scripts/generate-docs.js"),
        "--check",
      ]).done,
    ).to.include({
      code: 0,
      all: "",
    });
  });

  it("link only to files and headings that exist", () => {
    const headingsOf = (path) =>
      [...readFileSync(path, "utf8").matchAll(/^#+ (.+)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
    const dead = PAGES.flatMap((page) =>
      [...textOf(page).matchAll(/\]\(([^)#]*)#?([^)]*)\)/g)].filter(([, file, heading]) => {
        const path = inProject(file ? join(dirname(page), file) : page);
        return !existsSync(path) || (heading && !headingsOf(path).includes(heading));
      }),
    );
    expect(dead.map(([link]) => link)).to.deep.equal([]);
  });

  it("give the true defaults, and name every setting, option and id of a finding", async () => {
    const [{ body }] = blocksOf("docs/reference.md");
    expect(resolveSettings(readSettingsFile(space.write("defaults.yaml", body)))).to.deep.equal(resolveSettings());
    const helps = await Promise.all(
      ["run", "check", "init", "list", "explore", "peer", "pcu"].map((command) => space.gbspec([command, "--help"])),
    );
    const options = helps.flatMap(({ stdout }) => stdout.match(/(?<=^ {2})--[\w-]+/gm));
    expect(
      [...options, ...Object.keys(settingsSchema.shape)].filter((name) => !textOf("docs/reference.md").includes(name)),
    ).to.deep.equal([]);
    const renamed = WATCHERS.filter((watcher) => findingName(watcher) !== watcher.name).map(findingName);
    expect(renamed.filter((name) => !textOf("docs/explore.md").includes(`\`${name}\``))).to.deep.equal([]);
  });

  it("give a workflow whose actions no longer run on Node 20", () => {
    const actions = [...textOf("docs/ci.md").matchAll(/uses: actions\/(\S+)@v(\d+)/g)];
    expect(actions.map(([, name, major]) => [name, major >= 6])).to.deep.equal([
      ["checkout", true],
      ["upload-artifact", true],
    ]);
  });

  it("show every failure of the baselines among the findings, in its version's column", () => {
    const [header, ...rows] = [
      ...textOf("docs/osmo-pcu.md").matchAll(
        /^\|(?:.*?\|){2}((?: \S+ \|){3}) (?:Arguments|`(.*?)(?: --dialect (\w+).*)?`) \|$/gm,
      ),
    ].map(([, cells, selectors, dialect = "reset-block"]) => ({
      cells: cells.split("|").map((cell) => cell.trim()),
      ids: selectors && selectCases(dialect, { selectors: selectors.split(" ") }).map(({ id }) => id),
    }));
    for (const [column, version] of header.cells.slice(0, 3).entries()) {
      const files = readdirSync(inProject("baselines")).filter((name) => name.includes(version));
      const listed = files.flatMap((name) => Object.keys(parse(textOf(`baselines/${name}`))));
      const failing = rows.filter(({ cells }) => cells[column] === "**fails**").map(({ ids }) => ids);
      expect(
        listed.filter((id) => !id.startsWith("explore/") && !failing.flat().includes(id)),
        version,
      ).to.deep.equal([]);
      expect(
        failing.filter((ids) => !ids.some((id) => listed.includes(id))),
        version,
      ).to.deep.equal([]);
    }
  });
});
