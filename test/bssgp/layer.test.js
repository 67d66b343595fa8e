import { expect } from "chai";
import { parse } from "yaml";
import { renderCsv } from "../../src/report/formats/csv.js";
import { renderMarkdown } from "../../src/report/formats/markdown.js";
import { reportSchema } from "../../src/report/model/schema.js";
import { selectCases } from "../../src/runner/catalogue/select.js";
import { assembleReport } from "../../src/runner/schedule/assemble.js";
import { runCases } from "../../src/runner/schedule/run.js";
import { learn } from "../../src/settings/init/learn.js";
import { settingsText } from "../../src/settings/init/settings-text.js";
import { countPlaceholders } from "../../src/settings/init/starting-point.js";
import { resolveSettings } from "../../src/settings/settings.js";
import { BSSGP_FAULTS } from "../faults/bssgp.js";
import { bssgpPcu } from "../support/bssgp.js";
import { workspace } from "../support/cli.js";
import { renderHtml } from "../support/formats.js";

const faultNamed = (name) => BSSGP_FAULTS.find((fault) => fault.name === name);
const hasLayer = (selection) => selectCases("reset-block", selection).some(({ layer }) => layer === "bssgp");

async function reportOn(pcu, selectors, settings) {
  const options = bssgpPcu(pcu, settings);
  const results = await runCases(selectCases("reset-block", { selectors }), options);
  return assembleReport(results, { ...options, startedAt: "2026-01-01T00:00:00Z", knownFailures: new Map() });
}

describe("the layer BSSGP", () => {
  const space = workspace();

  it("is selected only on request", () => {
    const without = [
      {},
      { selectors: ["*"] },
      { selectors: ["watch", "*/*reset*"] },
      { selectors: ["block/*bssgp"] },
      { clause: ["9"] },
    ];
    const withIt = [
      { layers: ["bssgp"] },
      { selectors: [" BSSGP "] },
      { selectors: ["watch/bssgp-*"] },
      { selectors: ["{reset,bssgp}"] },
      { clause: ["bssgp-8.4"] },
    ];
    expect(without.filter(hasLayer)).to.deep.equal([]);
    expect(withIt.filter((selection) => !hasLayer(selection))).to.deep.equal([]);
    expect(() => hasLayer({ clause: ["8.4"] })).to.throw("matches only cases of the layer bssgp; add --layer bssgp");
  });

  it("is taken from the flag or the setting, in any letter case, and an unknown one is refused", async () => {
    space.write("pcu.yaml", "Layers: [ ' BSSGP' ]");
    const lists = await Promise.all(
      ["list", "list --layer BSSGP", "list --config pcu.yaml", "list --layer llc"].map((args) => space.gbspec(args)),
    );
    expect(lists.map(({ stdout }) => /bssgp\/|bssgp-8/.test(stdout))).to.deep.equal([false, true, true, false]);
    expect(lists[3]).to.include({ code: 2 }).and.have.property("stderr").that.includes("The choices are ns, bssgp");
    await space.gbspec("run */signalling-reset-acknowledged --config pcu.yaml");
    expect(space.report().cases.map(({ id }) => id)).to.deep.equal(["bssgp/signalling-reset-acknowledged"]);
  });

  it("leaves no mark on a report without it, whatever is wrong in BSSGP", async () => {
    const report = await reportOn(faultNamed("leaves the Cell Identifier out of BVC-RESET"), ["unitdata"]);
    expect(report.exitCode).to.equal(0);
    expect(JSON.stringify({ ...report, settings: {} })).not.to.match(/"layers?"|bssgp-\d|bssgp\//);
  });

  it("has its own totals, clauses and tables in the statement", async () => {
    const report = await reportOn(faultNamed("leaves the Cell Identifier out of BVC-RESET"), ["bssgp", "reset/acknowledged"]);
    reportSchema.parse(report);
    const [ns, bssgp] = report.layers;
    expect([ns.requirements.broken, bssgp.requirements.broken, bssgp.specification]).to.deep.equal([0, 1, "3GPP TS 48.018"]);
    expect(report.requirements.filter(({ id, layer }) => id.startsWith("bssgp-") !== (layer === "bssgp"))).to.deep.equal([]);
    expect(report.clauses.filter(({ clause }) => clause === "9").map(({ title }) => title)).to.deep.equal([
      "Contents of PDUs",
      "Handling of faulty PDUs",
    ]);
    const departing = [...report.messages, ...report.ies].filter(({ status }) => status === "departs");
    expect(departing.map(({ layer, name }) => `${layer} ${name}`)).to.deep.equal(["bssgp BVC-RESET", "bssgp Cell Identifier"]);
    const accepted = report.messages.filter(({ layer, accepted: count }) => layer && count > 0).map(({ name }) => name);
    expect(accepted).to.have.members([
      "BVC-RESET",
      "BVC-RESET-ACK",
      "BVC-BLOCK-ACK",
      "BVC-UNBLOCK-ACK",
      "FLOW-CONTROL-BVC-ACK",
      "STATUS",
    ]);

    expect(renderMarkdown(report))
      .to.match(/\d+ NS requirements: .*; \d+ BSSGP requirements: /)
      .and.include("### BSSGP, 3GPP TS 48.018");
    expect(renderHtml(report)).to.include("<h3>BSSGP, 3GPP TS 48.018</h3>").and.include("3GPP TS 48.018 clause 10.4.12");
    expect(renderCsv(report)).to.include('"bssgp-8.4-a","§8.4","BSSGP: BVC reset","met"');
  });

  it("makes one finding of a PDU that breaks a rule in both layers", async () => {
    const { causes } = await reportOn(faultNamed("sends flow control on BVCI 0"), [
      "bssgp/flow-control-contents",
      "watch/data-on-its-bvci",
    ]);
    expect(causes.map(({ cases }) => cases)).to.deep.equal([["bssgp/flow-control-contents", "watch/data-on-its-bvci"]]);
  });

  describe("has its timers learned by init", () => {
    const actual = { bssgpTimers: { t1: 2000, t2: 45_000 }, bssgpRetries: { reset: "unlimited", block: 5, unblock: 1 } };
    async function learned(given, pcu) {
      const { target, settings } = bssgpPcu({ actual, ...pcu }, given);
      const sources = {
        learned: await learn({ target, settings }),
        given,
        start: settings,
        placeholders: countPlaceholders([]),
        usage: "",
      };
      return parse(settingsText(sources));
    }

    it("on request", async () => {
      expect(resolveSettings(await learned({ layers: ["bssgp"], bvci: [5, 6] }))).to.deep.include({
        ...actual,
        layers: ["ns", "bssgp"],
      });
      expect(await learned({})).not.to.have.any.keys("bssgpTimers", "bssgpRetries", "layers");
    });

    it("and leaves open what it could not measure", async () => {
      expect((await learned({ layers: ["bssgp"] }, { lacks: "operator.bvcBlock" })).bssgpTimers).to.deep.equal({ t2: 45 });
    });
  });
});
