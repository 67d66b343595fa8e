import { PDU_TYPES } from "../../protocol/ns/codec/layouts.js";
import { WATCHERS } from "../../protocol/ns/watchers/index.js";
import type { CaseContext } from "../catalogue/context.js";
import { checkChoices } from "../catalogue/requirements.js";
import { weighFinding } from "../execution/weigh.js";
import { Player } from "./player.js";
import { describeStep, type History, type HistoryStep } from "./steps.js";

export interface PlayOptions {
  /** The name of the only watcher that is to judge, such as `reconnects`. The history then ends at its first failure. */
  watcher?: string;
}

/** Plays the steps while the watchers judge. The files that `gbspec explore` writes call this. */
export function playHistory(context: CaseContext, steps: readonly HistoryStep[], options: PlayOptions = {}): Promise<void> {
  return context.sgsn.step("playHistory", () => play(context, steps, options));
}

async function play(context: CaseContext, history: History, { watcher: only }: PlayOptions): Promise<void> {
  const { sgsn } = context;
  const { settings, journal, watchers } = sgsn.answerer.exchange;
  if (only !== undefined)
    checkChoices(
      "watcher",
      [only],
      WATCHERS.map(({ name }) => name),
    );
  const isBroken = (): boolean =>
    journal.findings.some(
      (finding) =>
        only !== undefined && finding.isOwn && weighFinding(finding, finding.watcherChecks ?? [], settings).verdict === "fail",
    );
  journal.judges = (name) => name === (only ?? name);
  journal.stepsPlayed = 0;
  const player = await Player.open(context, () => watchers.isWaiting);
  sgsn.allow(...PDU_TYPES);

  const start = history.findIndex((step) => step.do === "start");
  if (start < 0) await sgsn.bringUp();
  let needsPause = start < 0;
  for (const [index, step] of history.entries()) {
    if (needsPause) await player.pause();
    if (isBroken()) return;
    journal.stepsPlayed = index + 1;
    sgsn.remark(`step: ${describeStep(step)}`);
    needsPause = !player.arrange(step) && index >= start && (step.do !== "start" || index === start);
    if (needsPause) await player.perform(step);
  }
  if (needsPause) await player.pause();
  if (isBroken()) return;
  sgsn.remark("at the end: the SGSN sends data");
  await player.perform({ do: "data" });
  await player.pause();
  await player.seeOut();
}
