import { expect } from "chai";
import { readSettingsFile } from "../../src/settings/file.js";
import { resolveSettings, toSettingsInput } from "../../src/settings/settings.js";
import { workspace } from "../support/cli.js";

const CLEAN =
  "dialect: sns\nnsei: 255\nnsvci: [1, 2]\nbssgp: false\ntimers:\n  reset: 0.5\n  snsProv: 2\nretries: { reset: unlimited }\n";

describe("a settings file", () => {
  const space = workspace();
  const read = (content) => resolveSettings(readSettingsFile(space.write("pcu.yaml", content)));

  it("overrides just what it names", () => {
    expect(read(CLEAN)).to.deep.include({
      dialect: "sns",
      nsei: 255,
      nsvci: [1, 2],
      bvci: [2],
      bssgp: false,
      timers: { reset: 500, block: 3000, test: 30_000, alive: 3000, snsProv: 2000 },
      retries: { reset: "unlimited", block: 3, unblock: 3, alive: 10, sns: 3 },
    });
    expect(read("# nothing\ntimers:\n")).to.deep.equal(resolveSettings());
  });

  const SPELLINGS = {
    "a byte-order mark": `\ufeff${CLEAN}`,
    "UTF-16": Buffer.from(`\ufeff${CLEAN}`, "utf16le"),
    "big-endian UTF-16 without a mark": Buffer.from(CLEAN, "utf16le").swap16(),
    CRLF: CLEAN.replaceAll("\n", "\r\n"),
    "tabs and no-break spaces": CLEAN.replaceAll("\n  ", "\n\t").replaceAll(": ", ":\u00a0"),
    "capitals, hex, units and stray spaces":
      'Dialect : " SNS "\nNSEI: 0xFF\nNS-VCI: ["0X1", 2]\nbssgp: No\nTIMERS:\n  reset: 500 ms\n  sns_prov: 2S\nretries: { reset: Unlimited }',
    JSON: '// ours\n{\n\t"dialect":"sns","nsei":255,"nsvci":[1,2],"bssgp":false,\n\t"timers":{"reset":"500ms","snsProv":2},"retries":{"reset":"unlimited"}}',
  };
  for (const [name, content] of Object.entries(SPELLINGS)) {
    it(`reads the same with ${name}`, () => expect(read(content)).to.deep.equal(read(CLEAN)));
  }

  it("reads back the settings that a report records", () => {
    const settings = read(
      `${CLEAN}listen: "[::1]:23000"\nreconnectTimeout: 5\noperator:\n  block: ctl "a b"\n  reset: { stdin: r }`,
    );
    expect(read(JSON.stringify(toSettingsInput(settings)))).to.deep.equal(settings);
  });

  const BOMB = [
    "listen: &a [1,1,1,1,1,1,1,1,1]",
    "nsei: &b [*a,*a,*a,*a,*a,*a,*a,*a,*a]",
    "bvci: &c [*b,*b,*b,*b,*b,*b,*b,*b,*b]",
    "nsvci: [*c,*c,*c,*c,*c,*c,*c,*c,*c]",
  ];
  const MISTAKES = [
    ["product: { name: [a] }", "pcu.yaml:1: product.name must be text"],
    [`product:\n  name: ${"x".repeat(201)}`, "pcu.yaml:2: product.name must have at most 200 characters"],
    ["nsei: 1\ntimer: {}", 'pcu.yaml:2: unknown setting "timer"; did you mean "timers"?'],
    ["timers:\n  reset: 3\n  aliv: 3", 'pcu.yaml:3: unknown setting "aliv" under timers; did you mean "alive"?'],
    ["\nnsei: 70000", "pcu.yaml:2: nsei must be a whole number from 0 to 65535, not 70000"],
    [
      "timers:\n  test: soon",
      'pcu.yaml:2: timers.test must be a time from 10ms to 60min, such as 3, "3s" or "500ms", not "soon"',
    ],
    ["dialect: ip-sns", "pcu.yaml:1: dialect must be one of reset-block, static, sns"],
    ["nsei:", "pcu.yaml:1: nsei must be a whole number"],
    ["nsei: 1\nNSEI: 2", "pcu.yaml:2: nsei is given twice"],
    ["timers: 3", 'pcu.yaml:1: expected "name: value" lines'],
    ["nsei: 1\nbvci: [2", "pcu.yaml:2:"],
    ["__proto__: { nsei: 1 }", 'unknown setting "__proto__"'],
    [BOMB.join("\n"), "aliases expand too far"],
    ["nsvci: &a [*a]", "aliases expand too far"],
    [`nsei: ${"[".repeat(30_000)}`, "nests deeper"],
    [`# ${"x".repeat(70_000)}`, "at most 64 KiB"],
  ];
  for (const [content, message] of MISTAKES) {
    it(`is refused with: ${message}`, () => expect(() => read(content)).to.throw(message));
  }

  it("is refused if it is missing or endless", () => {
    expect(() => readSettingsFile(space.at("none.yaml"))).to.throw("no such file");
    expect(() => readSettingsFile("/dev/zero")).to.throw("at most 64 KiB");
  });
});
