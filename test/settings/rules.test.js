import { expect } from "chai";
import { Declaration } from "../../src/capture/analyse/declaration.js";
import { loadSettingsFile } from "../../src/settings/file.js";
import { resolveSettings, toSettingsInput } from "../../src/settings/settings.js";
import { mergeSettings } from "../../src/settings/source.js";
import { workspace } from "../support/cli.js";

const RULES = `rules:
  7.2.1-b: " Warn "
  " 7.3-a ": off
  7.10:
    Severity: FAIL
    reason: 1.10
  Mine-1: { severity: OFF, reason: "Agreed with the Vendor" }
  __proto__: { severity: warn, reason: "" }
`;

describe("the setting rules", () => {
  const space = workspace();
  const read = (content) => mergeSettings({}, loadSettingsFile(space.write("pcu.yaml", content)), {}, {});

  it("is empty by default", () => {
    expect(resolveSettings().rules).to.deep.equal({});
    expect(read("rules:\n").rules).to.deep.equal({});
  });

  it("takes both forms, and keeps ids and reasons as typed", () => {
    expect(Object.entries(read(RULES).rules)).to.deep.equal([
      ["7.2.1-b", { severity: "warn" }],
      ["7.3-a", { severity: "off" }],
      ["7.10", { severity: "fail", reason: "1.10" }],
      ["Mine-1", { severity: "off", reason: "Agreed with the Vendor" }],
      ["__proto__", { severity: "warn" }],
    ]);
  });

  it("reads off in YAML 1.1, where that word is a boolean", () => {
    expect(read("%YAML 1.1\n---\nrules: { a: off, b: { severity: Off } }").rules).to.deep.equal({
      a: { severity: "off" },
      b: { severity: "off" },
    });
  });

  it("notes the line of each rule", () => {
    const { rules, source } = read(RULES);
    expect(Object.keys(rules).map((id) => source.lines.get(`rules.${id}`))).to.deep.equal([2, 3, 4, 7, 8]);
  });

  it("reads back what a report records", () => {
    const settings = read(RULES);
    expect(Object.entries(read(JSON.stringify(toSettingsInput(settings))).rules)).to.deep.equal(Object.entries(settings.rules));
  });

  it("declares no timers of a captured PCU", () =>
    expect(new Declaration(read(RULES)).declaresNsTimers(undefined)).to.equal(false));

  const MISTAKES = [
    ["rules:\n  a: ignore", 'pcu.yaml:2: rules.a must be one of fail, warn, off, not "ignore"'],
    ["rules:\n  a: false", "pcu.yaml:2: rules.a must be one of"],
    ["rules:\n  a:", "pcu.yaml:2: rules.a must be one of"],
    ["rules:\n  a:\n    reason: x", "pcu.yaml:2: rules.a.severity must be one of fail, warn, off, not empty"],
    ["rules:\n  a:\n    severity: [off]", "pcu.yaml:3: rules.a.severity must be one of"],
    [`rules:\n  a:\n    severity: off\n    reason: ${"x".repeat(501)}`, "pcu.yaml:4: rules.a.reason must have at most 500"],
    ["rules:\n  a:\n    severty: off", /pcu.yaml:3: .*did you mean "severity"/],
    ['rules:\n  a: off\n  " a": warn', "pcu.yaml:3: rules.a is given twice"],
    ['rules:\n  "": off', "pcu.yaml:2: rules. must name a requirement"],
    ["\nrules: [a]", "pcu.yaml:2: expected a severity for each requirement"],
  ];
  for (const [content, message] of MISTAKES) {
    it(`is refused with: ${message}`, () => expect(() => read(content)).to.throw(message));
  }

  it("is checked in the same way when it comes from code", () => {
    expect(() => resolveSettings({ rules: { a: "off", " a": "warn" } })).to.throw("rules.a: is given twice");
    expect(() => resolveSettings({ rules: ["a"] })).to.throw("must give a severity");
  });
});
