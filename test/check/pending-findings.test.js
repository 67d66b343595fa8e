import { expect } from "chai";
import { LineQuality } from "../../src/capture/analyse/line-quality.js";
import { PendingFindings } from "../../src/capture/analyse/pending-findings.js";
import { watcherNamed } from "../../src/protocol/layers.js";

describe("the findings of a complete capture", () => {
  it("include a watcher's second bug, however often its first one has shown", () => {
    const [findings, watcher] = [new PendingFindings(new LineQuality()), watcherNamed("alive-answered")];
    const symptoms = [...Array(100).fill("first"), "second"];
    for (const [at, symptom] of symptoms.entries())
      findings.add({ watcher, finding: { kind: "missing", symptom, at, watcher: watcher.name, pduTypes: [], after: [] } }, 0);
    expect(findings.counted(true).map(({ finding }) => finding.symptom)).to.deep.equal([...Array(8).fill("first"), "second"]);
  });
});
