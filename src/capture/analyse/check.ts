// Judges the PCUs in a set of captures.
import { stopReasonOf } from "../../errors.js";
import { distinct } from "../../lists.js";
import type { Capture } from "../../report/model/capture-schema.js";
import { PduTally } from "../../report/model/pdu-tally.js";
import type { RuleTrials } from "../../report/model/rule-trials.js";
import type { CaseResult, Coverage } from "../../report/model/schema.js";
import type { DialectName } from "../../settings/settings.js";
import { readCaptures, type Sink } from "../read/read.js";
import type { Declaration } from "./declaration.js";
import { Flows } from "./flows.js";
import { FrameLocator } from "./frame-locator.js";
import { incompleteReasonOf } from "./incomplete-reason.js";
import { notesOn } from "./notes.js";
import { MAX_LINKS, PcuRegistry } from "./pcu-registry.js";
import type { WatchedPcu } from "./pcu.js";
import { summaryOf } from "./summary.js";
import { coverageBy, trialsIn, verdictsOf } from "./verdicts.js";

export interface CheckOptions {
  declaration: Declaration;
  strict?: boolean;
  signal?: AbortSignal;
  onProgress?: Sink["progress"];
}

export interface CheckResults {
  cases: CaseResult[];
  requirements: Coverage[];
  capture: Capture;
  /** The dialect of most of the PCUs. */
  dialect: DialectName;
  tally: PduTally;
  trials: RuleTrials;
  notes: string[];
  incompleteReason?: string;
}

/** The dialects of the PCUs, the most common first. */
function dialectsOf(pcus: readonly WatchedPcu[], otherwise: DialectName): [DialectName, ...DialectName[]] {
  const all = pcus.map(({ settings }) => settings.dialect);
  const countOf = (dialect: DialectName): number => all.filter((other) => other === dialect).length;
  const [mostCommon = otherwise, ...others] = distinct(all).sort((one, other) => countOf(other) - countOf(one));
  return [mostCommon, ...others];
}

export async function checkCaptures(
  paths: string[],
  { declaration, strict, signal, onProgress }: CheckOptions,
): Promise<CheckResults> {
  const registry = new PcuRegistry(declaration);
  const tally = new PduTally(declaration.settings);
  const flows = new Flows(declaration, registry, (frame, { link }) => link.areSidesSure && tally.add(frame));
  const sink: Sink = {
    datagram: flows.datagram.bind(flows),
    unreachable: flows.unreachable.bind(flows),
    otherPacket: flows.otherPacket.bind(flows),
    progress: onProgress,
  };
  const facts = await readCaptures(paths, sink, signal);
  flows.end(facts);

  const pcus = registry.pcus.filter(({ links }) => links.size > 0);
  const locator = new FrameLocator(facts);
  const dialects = dialectsOf(pcus, declaration.settings.dialect);
  const { layers } = declaration.settings;
  const input = { pcus: pcus.filter(({ isJudgeable }) => isJudgeable), dialects, layers, locator, isStrict: strict ?? false };
  const cases = verdictsOf(input);
  const overflow = `The capture has more than ${MAX_LINKS} links, and the later ones were not read; split it by address.`;
  return {
    cases,
    tally,
    trials: trialsIn(cases, input),
    dialect: dialects[0],
    requirements: coverageBy(cases, input),
    capture: summaryOf(facts, flows.pduCount, pcus, locator),
    notes: notesOn(facts, flows, pcus, declaration),
    incompleteReason:
      stopReasonOf(signal) ?? (registry.isFull ? overflow : incompleteReasonOf(facts, flows.pduCount, pcus, cases)),
  };
}
