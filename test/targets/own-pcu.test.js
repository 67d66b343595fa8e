import { expect } from "chai";
import { existsSync, mkdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { basename } from "node:path";
import { loadSettingsFile } from "../../src/settings/file.js";
import { resolveSettings } from "../../src/settings/settings.js";
import { mergeSettings } from "../../src/settings/source.js";
import { Child } from "../../src/targets/child.js";
import { createTarget } from "../../src/targets/index.js";
import { Log } from "../../src/targets/log.js";
import { Template } from "../../src/targets/template.js";
import { badPcu, inProject, isAlive, workspace } from "../support/cli.js";

const PATIENT = "responseTimeout: 30\nstartTimeout: 60\ntolerance: { floor: 30 }\n";
const FINE = `"${badPcu("fine").join('" "')}"`;

describe("a team's own PCU", () => {
  const space = workspace();
  const script = (name, body) => space.write(name, `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  const lines = (name) => space.read(name).trim().split("\n");
  async function targetFrom(content, target) {
    const settings = mergeSettings({}, loadSettingsFile(space.write("pcu.yaml", content)), {}, { target });
    return createTarget(target, { settings, clock: "auto" });
  }

  const ENCODINGS = {
    "UTF-8 with a mark": (text) => Buffer.from(`\ufeff${text}`),
    "Latin-1": (text) => Buffer.from(text, "latin1"),
    "UTF-16 with an odd last byte": (text) => Buffer.concat([Buffer.from(`\ufeff${text}`, "utf16le"), Buffer.of(26)]),
    "big-endian UTF-16 without a mark": (text) => Buffer.from(text, "utf16le").swap16(),
  };
  for (const [name, encode] of Object.entries(ENCODINGS)) {
    it(`gets a template in ${name} byte for byte, with its mode`, () => {
      const path = space.write("a.ini", encode("# é $HOME {x}\r\na={GBSPEC_NSEI} ${GBSPEC_NSEI} { gbspec_nsei }\r"), {
        mode: 0o500,
      });
      mkdirSync(space.at("copy"));
      const copy = new Template(path, resolveSettings(), ["GBSPEC_NSEI"]).copyInto(space.at("copy"), { GBSPEC_NSEI: "7" });
      expect([readFileSync(copy), statSync(copy).mode & 0o777]).to.deep.equal([encode("# é $HOME {x}\r\na=7 7 7\r"), 0o500]);
    });
  }

  it("starts in the folder of its settings, with a copy for each case that is gone afterwards", async () => {
    mkdirSync(space.at("dir"));
    script("dir/pcu", `echo "$1" >>paths; cat "$1" >seen; exec ${FINE}`);
    space.write("dir/a.ini", "{GBSPEC_TIMER_SNS_PROV} {GBSPEC_RETRIES_ALIVE} {GBSPEC_BVCIS}");
    space.write(
      "dir/pcu.yaml",
      `${PATIENT}command: ./pcu {GBSPEC_TEMPLATE}\ntemplate: a.ini\nbvci: [2, 3]\ntimers: { snsProv: 500ms }`,
    );
    const { code, all } = await space.gbspec("run reset/initiated --config dir/pcu.yaml");
    expect([code, space.read("dir/seen")], all).to.deep.equal([0, "0.5 10 2,3"]);
    const paths = [...new Set(lines("dir/paths"))];
    expect(paths.length).to.be.above(1);
    for (const path of paths) expect([basename(path), existsSync(path)]).to.deep.equal(["a.ini", false]);
    expect(space.report().target).to.deep.include({ name: "command", command: ["./pcu", "{GBSPEC_TEMPLATE}"] });
  });

  it("gets TCP ports that it can bind, which no other case has", async () => {
    const listen = `const ports = process.argv.slice(1); let left = ports.length;
      for (const port of ports) require("net").createServer().listen(port, "127.0.0.1", () => --left || console.log(...ports));`;
    const command = [process.execPath, "-e", listen, "{GBSPEC_TCP_PORT}", "{GBSPEC_TCP_PORT_2}"];
    const target = await createTarget(undefined, { settings: resolveSettings(), command, clock: "real" });
    const logs = [new Log(), new Log()];
    const instances = await Promise.all(logs.map((log) => target.prepare({ nsvcCount: 1, log, abort: () => {} })));
    try {
      for (const instance of instances) await instance.start([{ host: "127.0.0.1", port: 9 }]);
      while (!logs.every(({ text }) => text.includes("\n"))) await new Promise(setImmediate);
    } finally {
      for (const instance of instances) await instance.stop([]);
      for (const { clock } of instances) clock.stop(new Error("the test is over"));
    }
    for (const { text } of logs) expect(text).to.match(/^\d+ \d+\n$/);
    expect([target.isParallel, new Set(logs.flatMap(({ text }) => text.trim().split(" "))).size]).to.eql([true, 4]);
  });

  it("keeps what an operator's command leaves running until the case ends", async () => {
    const block = [
      "sh",
      "-c",
      `setsid sh -c 'echo $$ >${space.at("pids")}; exec sleep 60' >/dev/null 2>&1 & until [ -s ${space.at("pids")} ]; do :; done`,
    ];
    const settings = resolveSettings({ operator: { block } });
    const target = await createTarget(undefined, { settings, command: ["sleep", "60"], clock: "real" });
    const instance = await target.prepare({ nsvcCount: 1, log: new Log(), abort: () => {} });
    await instance.start([{ host: "127.0.0.1", port: 9 }]);
    await instance.operate("block");
    const during = lines("pids").map(isAlive);
    await instance.stop([]);
    instance.clock.stop(new Error("the test is over"));
    expect([during, lines("pids").map(isAlive)]).to.eql([[true], [false]]);
  });

  it("gives way to a target or a command on the command line", async () => {
    space.write("pcu.yaml", `${PATIENT}command: ./none\nclock: real`);
    await space.gbspec("run reset/initiated --config pcu.yaml --target builtin --clock stepped");
    expect(space.report()).to.deep.include({ clock: "stepped", exitCode: 0, notes: [] });
    expect(space.report().target).not.to.have.property("command");
    await space.gbspec(["run", "reset/initiated", "--config", "pcu.yaml", "--", ...badPcu("fine")]);
    expect(space.report().target.command).to.deep.equal(badPcu("fine"));
    expect((await targetFrom("command: x {GBSPEC_TEMPLATE}\ntemplate: none\nclock: real", "builtin")).clock).to.equal("real");
  });

  const MISTAKES = [
    [
      "command: x {GBSPEC_TEMPLATE}\ntemplate: bad.ini",
      /bad.ini:2: unknown placeholder {GBSPEC_NSEJ}; did you mean "GBSPEC_NSEI"/,
    ],
    ["command: x {GBSPEC_TEMPLATE}\ntemplate: none", /pcu.yaml:2: cannot read the template/],
    ["command: x {GBSPEC_TEMPLATE}\ntemplate: /dev/zero", /pcu.yaml:2: .*at most 1 MiB/],
    ["command: x a.ini\ntemplate: a.ini", /pcu.yaml:2: the command never gets/],
    ["template: a.ini", /pcu.yaml:1: a template is for a PCU that gbspec starts/],
    ["command: x {GBSPEC_SGSN_PROT}", /pcu.yaml:1: .*did you mean "GBSPEC_SGSN_PORT"/],
    ["command: x {GBSPEC_NSVCI_2}", /nsvci does not list that many/],
    ["command: x {GBSPEC_TCP_PORT_17}", /up to 16 of these/],
    ["restart: stop && start", /pcu.yaml:1: restart has "&&".*sh -c/],
    ["operator:\n  block: kill -USR1 $(cat pid)", /pcu.yaml:2: operator.block has "\$\(".*sh -c/],
    ["command: x 'y", /never closed/],
    ["listen: 23000\noperator:\n  block: kill {GBSPEC_PID}", /pcu.yaml:3: .*only for a PCU that gbspec starts/, "external"],
  ];
  for (const [content, message, target] of MISTAKES) {
    it(`is refused with ${message.source}`, async () => {
      space.write("a.ini", "");
      space.write("bad.ini", "\r\n{GBSPEC_NSEJ}");
      expect(await targetFrom(content, target).catch(String)).to.match(message);
    });
  }

  it("may use a shell, and may take the template's path from its environment", async () => {
    script("pcu", 'cat "$GBSPEC_TEMPLATE"');
    space.write("a.ini", "");
    const target = await targetFrom(`command: ./pcu\ntemplate: a.ini\noperator:\n  block: sh -c 'a && kill $(cat pid)'`);
    expect(target.name).to.equal("command");
  });

  it("has its NS-VCs share the one address in listen, if it is external", async () => {
    const { nsvcs } = await (await targetFrom("listen: 23000\nnsvci: [1, 2, 3]", "external")).prepare();
    expect(nsvcs.map(({ listen }) => listen.port)).to.deep.equal([23000, 23000, 23000]);
  });

  it("draws a remark with an empty file, no target, or a time that looks like milliseconds", async () => {
    space.write("pcu.yaml", "");
    const { stderr } = await space.gbspec("run reset/initiated --config pcu.yaml");
    for (const text of [stderr, space.report().notes.join()])
      expect(text).to.match(/no settings in it[^]*built-in PCU, not yours/);
    expect(loadSettingsFile(space.write("ms.yaml", "timers: { reset: 1000, test: 300s }")).remarks.join()).to.match(
      /ms.yaml:1: timers.reset is 1000 seconds; write 1000ms [^;]*$/,
    );
  });

  it("is told of a forgotten --", async () => {
    expect((await space.gbspec("run ./my-pcu")).stderr).to.include("gbspec run -- ./my-pcu");
  });

  it("is named as a daemon, and not left behind", async () => {
    script("pcu", "setsid sleep 60 >/dev/null 2>&1 & echo $! >>pids");
    const { code, all } = await space.gbspec("run reset/initiated -- ./pcu");
    expect([code, lines("pids").filter(isAlive)]).to.deep.equal([3, []]);
    expect(all).to.include("stay in the foreground");
  });

  it("is not failed when an operator's signal kills its wrapper", async () => {
    script("pcu", `${FINE}\nexit $?`);
    space.write("pcu.yaml", `${PATIENT}command: ./pcu\noperator:\n  block: sh -c 'kill -USR1 {GBSPEC_PID}'`);
    await space.gbspec("run block/operator --config pcu.yaml");
    const [{ verdict, message }] = space.report().cases;
    expect(`${verdict} ${message}`).to.match(/^inconclusive .*SIGUSR1.*exec/);
  });

  it("is ended where a process group cannot be signalled", async () => {
    const child = await Child.start(["sleep", "60"], {}, new Log());
    const { kill } = process;
    process.kill = () => expect.fail("no groups here");
    await child.stop(0).finally(() => (process.kill = kill));
    expect(await child.ended).to.equal("was killed by SIGKILL");
  });

  it("under Mocha takes its command as one line, and is ended by Ctrl-C", async () => {
    script("pcu", `exec ${FINE}`);
    space.write(
      "gb.test.mjs",
      `import { withPeer } from ${JSON.stringify(inProject("dist/src/mocha.js"))};
      it("waits", () => withPeer({ command: "./pcu", settings: { startTimeout: 60, responseTimeout: 30 } }, async ({ sgsn }) => {
        await sgsn.bringUp(); console.log("is up"); await sgsn.wait(60000); })).timeout(0);`,
    );
    const job = space.start([process.execPath, inProject("node_modules/mocha/bin/mocha.js"), "gb.test.mjs"]);
    await job.printed(/is up/);
    job.child.kill("SIGINT");
    await job.done;
    // SIGKILL is on its way; the PCU only has to be scheduled once more.
    for (const end = Date.now() + 10_000; lines("pids").some(isAlive) && Date.now() < end;) await new Promise(setImmediate);
    expect([job.child.signalCode, lines("pids").filter(isAlive)]).to.deep.equal(["SIGINT", []]);
  });

  it("has each of its ES-module suites loaded once", async () => {
    const declare = (name) => `import { test } from "gbspec"; test("mine/${name}", { title: "" }, () => {});`;
    for (const folder of ["mine", "node_modules"]) mkdirSync(space.at(folder));
    symlinkSync(inProject(), space.at("node_modules/gbspec"));
    space.write("package.json", '{ "type": "module" }');
    space.write("mine/a.js", declare("a"));
    space.write("mine/b.js", `import "./z.js"; ${declare("b")}`);
    space.write("mine/z.js", `import "./a.js"; ${declare("z")}`);
    const { all } = await space.gbspec("list --suite mine");
    expect(all.match(/^mine\/\w/gm), all).to.have.members(["mine/a", "mine/b", "mine/z"]);
  });
});
