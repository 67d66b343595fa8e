import { expect } from "chai";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { parseArgsStringToArgv } from "string-argv";
import { parse } from "yaml";
import { findingName } from "../src/explore/ids.js";
import { WATCHERS } from "../src/watch/watchers.js";
import { selectCases } from "../src/catalogue/select.js";
import { readSettingsFile } from "../src/settings/file.js";
import { resolveSettings, settingsSchema } from "../src/settings/settings.js";
import { PACKAGE_ROOT } from "../src/version.js";
import { GBSPEC, inProject, workspace } from "./support/cli.js";
import "./support/run.js";
import { needs } from "./support/tools.js";

const PAGES = ["README.md", ...readdirSync(inProject("docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : []))];
const textOf = (page) => readFileSync(inProject(page), "utf8");
const blocksOf = (page) =>
  [...textOf(page).matchAll(/^```(\w+)(?: title="(.+)")?\n([^]*?)^```/gm)].map(([, language, title, body]) => ({
    language,
    title,
    body,
  }));

/** These wait for a PCU or an SGSN of the reader's, so only their options are checked. */
const NEEDS_THE_READER = /gbspec (peer|pcu|init)|--target external/;
/** Keeps the examples quick, and their PCU from being judged by the speed of this machine. */
const SHORTENED = { run: ["--clause", "7.1-c"], explore: ["--runs", "60"] };

describe("the docs", () => {
  const space = workspace();

  it("that are generated are up to date", async () => {
    expect(await space.start([process.execPath, inProject("scripts/generate-docs.js"), "--check"]).done).to.include({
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

  describe("examples", () => {
    needs("osmo-pcu", "faketime");

    async function runExample(line) {
      const [, program, ...args] = parseArgsStringToArgv(line);
      if (program === "mocha")
        return expect(
          (await space.start([process.execPath, inProject("node_modules/mocha/bin/mocha.js"), ...args]).done).stdout,
        ).to.match(/ 3 passing.*\s*$/);
      if (NEEDS_THE_READER.test(line))
        return expect((await space.gbspec([args[0], "--help"])).stdout).to.satisfy((help) =>
          args.every((word) => !word.startsWith("--") || help.includes(word)),
        );
      const isWhole = !line.includes("--suite") && args[1]?.startsWith("-");
      const { code, all } = await space.gbspec(isWhole ? args.toSpliced(1, 0, ...SHORTENED[args[0]]) : args);
      const showsFailure = /explore|reconnect-after/.test(line);
      return expect(all.includes("the tester lagged") || code === (showsFailure ? 1 : 0), `${line}\n${all}`).to.equal(true);
    }

    for (const page of PAGES) {
      const blocks = blocksOf(page);
      const lines = blocks.flatMap(({ language, body }) =>
        language === "text" ? [] : (body.match(/npx (gbspec|mocha) [^#\n]*/g) ?? []),
      );
      if (lines.length === 0) continue;
      it(`work in ${page}`, async () => {
        for (const folder of ["node_modules", ".github/workflows"]) mkdirSync(space.at(folder), { recursive: true });
        symlinkSync(PACKAGE_ROOT, space.at("node_modules/gbspec"));
        symlinkSync(inProject("baselines"), space.at("baselines"));
        cpSync(inProject("test/fixtures/captures/outage.pcapng"), space.at("gb.pcap"));
        cpSync(inProject("examples"), space.path, { recursive: true });
        space.write("my-pcu", `#!/bin/sh\nexec "${GBSPEC.join('" "')}" pcu "$@"`, { mode: 0o755 });
        for (const { title, body } of blocks.filter((block) => block.title)) {
          space.write(title, body);
          if (title.endsWith(".yml")) parse(body);
          if (/^(pcu|full|product)\.yaml$/.test(title)) readSettingsFile(space.at(title));
          if (title.startsWith("known")) await runExample(`npx gbspec run --known-failures ${title}`);
        }
        for (const line of lines) await runExample(line);
      });
    }
  });
});
