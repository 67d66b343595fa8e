import { expect } from "chai";
import { reservePorts } from "../../src/platform/net/reserve.js";
import { GBSPEC, verdictsOf, workspace } from "../support/cli.js";

const FAILING = `import { test } from "gbspec";
  test("mine/sad", { title: "is sad" }, async ({ sgsn }) => { await sgsn.bringUp(); await sgsn.expect("NS-BLOCK"); });`;

describe("the command line", () => {
  const space = workspace();

  it("runs the catalogue on the built-in PCU, in plain lines, and writes reports/latest", async () => {
    const { code, stdout } = await space.gbspec("run");
    expect(code).to.equal(0);
    expect(stdout)
      .to.match(/^Progress: \d+%, \d+\/\d+ cases, [1-9]\d*\/\d+ histories$/m)
      .and.not.match(/^pass/m)
      .and.not.include("\x1b");
    expect(
      ["report.json", "report.html", "report.md", "junit.xml", "requirements.csv"].filter(
        (name) => !space.has(`reports/latest/${name}`),
      ),
    ).to.deep.equal([]);
    const { cases, scope, messages, ies } = space.report();
    expect(cases.length).to.be.at.least(120);
    expect([scope, stdout.split("\n").at(-3)]).to.deep.equal([{ partial: false, notSelected: [] }, "Passed"]);
    expect(
      [...messages, ...ies].filter(({ status, sent, accepted }) => status !== "complies" || !sent || !accepted),
    ).to.deep.equal([]);
  });

  it("gives a line for each case with --verbose", async () => {
    const { stdout } = await space.gbspec("run alive/reconnect alive/answered --verbose");
    expect(stdout)
      .to.match(/^pass +alive\/reconnect +NS-ALIVE repeated: target 3 s ± 300 ms, measured 3 s/m)
      .and.match(/^pass +alive\/answered$/m);
  });

  it("runs the built-in PCU on the real clock too", async () => {
    space.write("pcu.yaml", "responseTimeout: 30");
    expect((await space.gbspec("run unblock/repeated --clock real --config pcu.yaml")).code).to.equal(0);
    expect(space.report().clock).to.equal("real");
  });

  it("uses colour where it is forced, but not with NO_COLOR", async () => {
    expect((await space.gbspec("run alive/answered --verbose", { FORCE_COLOR: "1", NO_COLOR: undefined })).stdout).to.include(
      "\x1b[32mpass",
    );
    expect((await space.gbspec("run alive/answered", { FORCE_COLOR: "1", NO_COLOR: "1" })).stdout).not.to.include("\x1b");
  });

  const MISUSE = [
    ["", "Usage:"],
    ["runn", "Did you mean run?"],
    ["run --target osmo", "The choices are builtin, osmo-pcu, external"],
    ["run --jobs 0", "from 1 to 1000"],
    ["run resett", 'did you mean "reset"?'],
    ["run --config none.yaml", "cannot read the settings file none.yaml"],
    ["run --listen somewhere", "--listen needs an IP address"],
    ["run --listen 0.0.0.0", "not the wildcard"],
    ["run --target osmo-pcu -- x", "leave out --target"],
    ["run --clock stepped --target external --listen 1", "runs on the real clock"],
    ["run --", "give the PCU's command"],
    ["peer --withhold NS-ALIV", 'did you mean "NS-ALIVE"?'],
    ["explore --target external --listen 1", "--restart"],
  ];
  for (const [args, message] of MISUSE) {
    it(`exits with 2 for "gbspec ${args}"`, async () => {
      const { code, stderr } = await space.gbspec(args ? args : []);
      expect([code, space.has("reports")]).to.deep.equal([2, false]);
      expect(stderr).to.include(message);
    });
  }

  it("lists cases with their requirements, and requirements with their cases or a reason", async () => {
    expect((await space.gbspec("list alive/reconnect")).stdout).to.match(/^alive\/reconnect {2}resets the NS-VC .* \[manual-h, /);
    expect((await space.gbspec("list --coverage")).stdout)
      .to.match(/7\.3-h .*\n +reset\/crossing, watch/)
      .and.match(/8\.1\.2-c .*\n +no case: Every NS PDU/);
  });

  it("lists only the requirements of the clause that is asked for", async () => {
    const ids = (await space.gbspec("list --coverage --clause 7.3")).stdout.match(/^(\d\S*|manual)-\w/gm);
    expect(ids).to.include.members(["manual-a", "7.3-h", "7.3.1-a", "7.3.1-b"]);
    expect(ids.filter((id) => !/^(7\.3[.-]|manual-[a-d])/.test(id))).to.deep.equal([]);
  });

  it("says that a run of one case is partial, and gives its own figures", async () => {
    const { code, stdout } = await space.gbspec("run alive/answered --exclude watch");
    const { scope, requirements, cases } = space.report();
    expect(requirements.filter(({ status }) => status === "met").map(({ id }) => id)).to.have.members(cases[0].checks);
    expect(scope).to.include({ partial: true, selection: "alive/answered --exclude watch" });
    expect(stdout)
      .to.include(`Partial run: 1 case, with ${scope.notSelected.length} left out; selected: alive/answered --exclude watch\n`)
      .and.include(`requirements: 2 met, 0 broken, ${requirements.length - 2} not judged\n`)
      .and.include("Passed (partial run)");
    expect([code, space.read("reports/latest/report.html").includes('class="result pass"')]).to.deep.equal([0, false]);
  });

  it("is red in junit.xml too when every case skips", async () => {
    space.write("pcu.yaml", "bssgp: false");
    expect((await space.gbspec("run unitdata/in-order --config pcu.yaml")).code).to.equal(3);
    expect(space.read("reports/latest/junit.xml"))
      .to.match(/<testsuites .*errors="1"/)
      .and.include('<error message="every selected case was skipped"');
  });

  it("names the product as it was typed, and what really ran", async () => {
    space.write("pcu.yaml", "product:\n  name: Müller PCU\n  version: 2.10\n  vendor: Müller & Söhne");
    const { stdout } = await space.gbspec("run alive/answered --config pcu.yaml");
    expect(space.report().product).to.deep.equal({ name: "Müller PCU", version: "2.10", vendor: "Müller & Söhne" });
    expect(stdout).to.include("Tested: Müller PCU 2.10, run as gbspec's built-in PCU");
    expect(space.read("reports/latest/report.html")).to.include("<h1>Müller PCU 2.10</h1>");
  });

  it("gives a command that reruns a failure alone, and keeps the report", async () => {
    space.write("my cases.js", FAILING);
    space.write("pcu.yaml", "responseTimeout: 7");
    await space.gbspec(["run", "mine", "alive/answered", "--suite", "my cases.js", "--config", "pcu.yaml"]);
    const command = space.report().cases.at(-1).rerun.replace("npx gbspec", '"$@"');
    expect((await space.start(["sh", "-c", command, "sh", ...GBSPEC]).done).code).to.equal(1);
    expect(space.report("reports/rerun").cases.map(({ findings }) => findings[0].detail)).to.deep.equal([
      "no NS-BLOCK within 7 s",
    ]);
    expect(space.report().cases).to.have.length(2);
  });

  it("writes known failures that turn the next run green, until they pass", async () => {
    space.write("mine.js", FAILING);
    expect((await space.gbspec("run --suite mine.js --write-known-failures known.yaml")).code).to.equal(1);
    expect((await space.gbspec("run --suite mine.js --known-failures known.yaml")).code).to.equal(0);
    const [{ verdict, known, message }] = space.report().cases;
    expect(verdict).to.equal("fail");
    expect(known).to.equal(message).and.include("no NS-BLOCK within 1 s");
    space.write("mine.js", FAILING.replace('expect("NS-BLOCK")', "expectResponsive()"));
    expect(await space.gbspec("run --suite mine.js --known-failures known.yaml"))
      .to.include({ code: 1 })
      .and.have.property("stdout")
      .that.includes("passes now");
    await space.gbspec("run --suite mine.js --write-known-failures known.yaml");
    expect((await space.gbspec("run --suite mine.js --known-failures known.yaml")).code).to.equal(0);
  });

  it("keeps the known failure of a watcher that passes in a partial run", async () => {
    space.write("known.yaml", "watch/stays-up: it crashes\nalive/answered: it is silent\n");
    await space.gbspec("run watch/stays-up alive/answered --history outage --write-known-failures known.yaml");
    expect(verdictsOf(space.report())).to.deep.equal({ "watch/stays-up": "pass", "alive/answered": "pass" });
    expect(space.read("known.yaml")).to.equal("watch/stays-up: it crashes\n");
  });

  it("writes its reports when its output is closed", async () => {
    const run = space.start([...GBSPEC, "run", "block"]);
    run.child.stdout.destroy();
    expect(await run.done).to.include({ code: 0, stderr: "" });
    expect(space.report().complete).to.equal(true);
  });

  it("joins gbspec peer and gbspec pcu, with a capture", async () => {
    const {
      ports: [port],
      release,
    } = await reservePorts("127.0.0.1", 1);
    const peer = space.start([...GBSPEC, "peer", "--listen", String(port), "--withhold", "block", "--capture", "a/b.pcap"]);
    await peer.printed(/SGSN on 127.0.0.1/).finally(release);
    const pcu = space.start([...GBSPEC, "pcu", "--sgsn", String(port)]);
    await peer.printed(/PCU <-- SGSN {2}NS-UNITDATA bvci=2 \[FLOW-CONTROL-BVC-ACK/);
    pcu.child.stdin.write(" Block \n");
    await peer.printed(/PCU --> SGSN {2}NS-BLOCK .*answer withheld/);
    for (const { child } of [peer, pcu]) child.kill("SIGINT");
    expect([(await peer.done).code, (await pcu.done).code]).to.deep.equal([0, 0]);
    expect(space.read("a/b.pcap").match(/gprs_ns/g).length).to.equal((await peer.done).stdout.match(/SGSN {2}/g).length);
  });

  describe("with a user's suite", () => {
    it("runs TypeScript with imports, Chai and its own requirements, wherever the file lies", async () => {
      space.write(
        "helper.ts",
        'import type { Sgsn } from "gbspec";\nexport const up = (sgsn: Sgsn): Promise<void> => sgsn.bringUp();',
      );
      const source = [
        'import { expect } from "chai";',
        'import { requirement, test } from "gbspec";',
        'import { up } from "./helper.js";',
        'requirement({ id: "acme-1", clause: "A.1", text: "Ours.", level: "should" });',
        'test("mine/a", { title: "a", checks: ["acme-1"] }, async ({ sgsn, pcu }) => {',
        "  await up(sgsn);",
        "  expect(pcu.nsei as number).to.equal(1);",
        "});",
      ];
      space.write("mine.ts", Buffer.from(`\ufeff${source.join("\r\n")}`, "utf16le"));
      const { code, all } = await space.gbspec("run --suite mine.ts");
      expect(code, all).to.equal(0);
      const { cases } = space.report();
      expect(cases).to.have.length(1);
      expect(cases[0].findings[0]).to.include({
        verdict: "warn",
        kind: "other",
        detail: "expected 1234 to equal 1",
        rule: "acme-1",
        expected: "1",
        actual: "1234",
        location: "mine.ts:7",
      });
    });

    it("loads each file of a folder once", async () => {
      space.write("a.ts", `import "./b.ts";\n${FAILING}`);
      space.write("b.ts", FAILING.replace("mine/sad", "mine/too"));
      space.write("c.ts", 'import "./a.ts";');
      const { all } = await space.gbspec("run --suite . --suite a.ts");
      expect(verdictsOf(space.report()), all).to.deep.equal({ "mine/too": "fail", "mine/sad": "fail" });
    });

    const BROKEN = [
      ["mine.ts", "const a = 1;\n\nconst = ;", /mine.ts:3: syntax error/],
      ["mine.js", "\nfunction (", /mine.js:2: syntax error/],
      [
        "mine.ts",
        'import { test } from "gbspec";\ntest("bad", { title: "" }, async () => {});',
        /mine.ts:2: "bad" is not a case id/,
      ],
      ["mine.ts", "export {};", /declares no case/],
    ];
    for (const [name, source, message] of BROKEN) {
      it(`names the cause for ${message.source}`, async () => {
        space.write(name, source);
        expect(await space.gbspec(`run --suite ${name}`))
          .to.include({ code: 2 })
          .and.have.property("stderr")
          .that.matches(message);
      });
    }

    it("makes a stray throw an error of its own case only", async () => {
      space.write(
        "mine.js",
        `import { expect, test } from "gbspec";
        const turn = () => new Promise(setImmediate);
        const add = (name, misdeed) => test("mine/" + name, { title: "" }, async ({ sgsn }) => { await sgsn.bringUp(); misdeed(sgsn); await turn(); await turn(); });
        let late;
        add("late", () => new Promise((resolve) => (late = resolve)).then(() => null.x));
        add("throw", () => setImmediate(() => expect(1).to.equal(2)));
        add("rejection", () => Promise.reject(new Error("lost")));
        add("helper", async (sgsn) => { await sgsn.wait(1e9); });
        add("innocent", () => late());`,
      );
      expect((await space.gbspec("run --suite mine.js --jobs 1")).code).to.equal(3);
      expect(Object.values(verdictsOf(space.report()))).to.deep.equal(["error", "error", "error", "error", "pass"]);
    });
  });
});
