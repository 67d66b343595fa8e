import { expect } from "chai";
import { timersText } from "../../src/report/formats/wording.js";
import { resolveSettings, toSettingsInput } from "../../src/settings/settings.js";
import { commandAsRun } from "../../src/targets/command-as-run.js";
import { CommandTarget } from "../../src/targets/command.js";

describe("a command with placeholders", () => {
  const settings = resolveSettings({ timers: { test: 2 } });

  it("is shown filled in, with the timers that are not the product's", () => {
    expect(commandAsRun(["pcu", "{GBSPEC_SGSN_HOST}:{GBSPEC_SGSN_PORT}", "$GBSPEC_TIMER_TEST"], settings)).to.deep.equal([
      "pcu",
      "127.0.0.1:<sgsn port>",
      "2",
    ]);
    const textFor = (given, timersSet) => timersText({ settings: toSettingsInput(given), target: { timersSet } });
    expect(textFor(settings, ["test"])).to.match(/^shortened: test 2 s \(default 30 s\); .* not the product's own$/);
    expect(textFor(settings)).to.include("as the settings declare them");
    expect(textFor(resolveSettings(), ["test"])).to.equal(undefined);
  });

  it("may name a second port of the PCU's with IP-SNS, and only there", () => {
    const targetIn = (dialect) =>
      new CommandTarget({ settings: resolveSettings({ dialect }), command: ["pcu", "{GBSPEC_PCU_PORT_2}"] });
    expect(() => targetIn("sns")).not.to.throw();
    expect(() => targetIn("reset-block")).to.throw("does not list that many");
  });
});
