import { ALL_WATCHERS, layerOfHistory } from "../../protocol/layers.js";
import { PDU_TYPES } from "../../protocol/ns/codec/layouts.js";
import { describeStep } from "../../protocol/ns/histories/notation.js";
import type { History, HistoryStep } from "../../protocol/ns/histories/steps.js";
import type { RunFinding } from "../../sgsn/outcomes.js";
import type { CaseContext } from "../catalogue/context.js";
import { checkChoices } from "../catalogue/requirements.js";
import { weighFinding } from "../execution/weigh.js";
import { Player } from "./player.js";

export interface PlayOptions {
  /** The name of the only watcher that is to judge, such as `reconnects`. The history then ends at its first failure. */
  watcher?: string;
}

/** How far a history has got. */
export interface Progress {
  stepsPlayed: number;
  isInService: boolean;
  findings: readonly RunFinding[];
  /** Without the mobiles' data. */
  pduCount: number;
}

/** Plays the steps while the watchers judge. The files that `gbspec explore` writes call this. */
export function playHistory(context: CaseContext, steps: readonly HistoryStep[], options: PlayOptions = {}): Promise<void> {
  return context.sgsn.step("playHistory", () => play(context, steps, options));
}

/** `endsHere` is asked between the steps, and leaves the rest of them out. */
export async function play(
  context: CaseContext,
  history: History,
  { watcher: only }: PlayOptions,
  endsHere?: (progress: Progress) => boolean,
): Promise<void> {
  const { sgsn } = context;
  const { exchange } = sgsn.answerer;
  const { settings, journal, trace } = exchange;
  if (only !== undefined)
    checkChoices(
      "watcher",
      [only],
      ALL_WATCHERS.map(({ name }) => name),
    );
  const isBroken = (): boolean =>
    journal.findings.some(
      (finding) =>
        only !== undefined &&
        finding.countsAgainstCase &&
        weighFinding(finding, finding.watcherChecks ?? [], settings).verdict === "fail",
    );
  journal.isJudgedBy = (name) => name === (only ?? name);
  journal.stepsPlayed = 0;
  const player = await Player.open(context);
  sgsn.allow(...PDU_TYPES);

  const start = history.findIndex((step) => step.do === "start");
  // The probe with which NS is seen to carry data would be an event for the layer above.
  const layer = layerOfHistory(history);
  if (start < 0) await sgsn.bringUp({ probe: !layer });
  if (start < 0 && layer) await player.perform({ do: layer.name, step: "come-up" });
  let needsPause = start < 0;
  for (const [index, step] of history.entries()) {
    // A PCU is to do nothing about NS-STATUS that could be judged, so a row of them needs no time.
    if (needsPause && !(step.do === "status" && history[index - 1]?.do === "status")) await player.pause();
    needsPause = false;
    if (isBroken()) return;
    const { findings } = journal;
    if (
      endsHere?.({
        stepsPlayed: index,
        isInService: player.isInService,
        findings,
        pduCount: trace.entries.length - exchange.uplinkCount,
      })
    )
      break;
    journal.stepsPlayed = index + 1;
    sgsn.remark(`step: ${describeStep(step)}`);
    if (player.arrange(step) || index < start || (step.do === "start" && index > start)) continue;
    needsPause = step.do !== "complete" && !(step.do === "come-up" && player.isInService);
    await player.perform(step);
  }
  if (needsPause) await player.pause();
  if (isBroken()) return;
  if (!layer && history[journal.stepsPlayed - 1]?.do !== "data") {
    sgsn.remark("at the end: the SGSN sends data");
    await player.perform({ do: "data" });
    await player.pause();
  }
  await player.waits.forAllThatIsOpen();
}
