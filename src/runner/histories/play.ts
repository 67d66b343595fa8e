import type { CaseContext } from "../catalogue/context.js";
import { checkChoices } from "../catalogue/requirements.js";
import { weighFinding } from "../execution/weigh.js";
import { PDU_TYPES } from "../../protocol/ns/codec/layouts.js";
import { WatcherSet, type Breach } from "../../protocol/ns/watcher-set.js";
import { STAYS_UP, WATCHERS } from "../../protocol/ns/watchers/index.js";
import { Player } from "./player.js";
import { describeStep, STEP_REMARK, type History, type HistoryStep } from "./steps.js";

export interface PlayOptions {
  /** The name of the only watcher that is to judge, such as `reconnects`. The history then ends at its first breach. */
  watcher?: string;
}

/** Plays the steps while the watchers judge. The files that `gbspec explore` writes call this. */
export function playHistory(context: CaseContext, steps: readonly HistoryStep[], options: PlayOptions = {}): Promise<void> {
  return context.sgsn.step("playHistory", () => play(context, steps, options));
}

async function play(context: CaseContext, history: History, { watcher: only }: PlayOptions): Promise<void> {
  const { sgsn } = context;
  const { settings } = sgsn.wire.entity;
  if (only !== undefined)
    checkChoices(
      "watcher",
      [only],
      WATCHERS.map(({ name }) => name),
    );
  const told = new Set<string>();
  let played = 0;
  let isBroken = false;
  const onBreach = (breach: Breach): void => {
    const { watcher, at, ...complaint } = breach;
    const { verdict, rule } = weighFinding(breach, watcher.checks, settings);
    const kind = `${watcher.name} ${rule} ${breach.weight}`;
    if (!told.has(kind)) sgsn.record({ ...complaint, rule, watched: { name: watcher.name, at, steps: played } });
    told.add(kind);
    isBroken ||= only !== undefined && verdict === "fail";
  };
  const watcherSet = new WatcherSet(
    sgsn.wire,
    WATCHERS.filter(({ name }) => name === (only ?? name)),
    { onBreach, onTrial: ({ name }) => sgsn.countTrial(name) },
  );
  const player = await Player.open(context, () => watcherSet.isWaiting);
  sgsn.allow(...PDU_TYPES);

  const start = history.findIndex((step) => step.do === "start");
  if (start < 0) await sgsn.bringUp();
  let needsPause = start < 0;
  for (const [index, step] of history.entries()) {
    if (needsPause) await player.pause();
    if (isBroken) return;
    played = index + 1;
    sgsn.remark(`${STEP_REMARK}${describeStep(step)}`);
    needsPause = !player.arrange(step) && index >= start && (step.do !== "start" || index === start);
    if (needsPause) await player.perform(step);
  }
  if (needsPause) await player.pause();
  if (isBroken) return;
  sgsn.remark("at the end: the SGSN sends data");
  await player.perform({ do: "data" });
  await player.pause();
  await player.seeOut();
  sgsn.countTrial(STAYS_UP.name);
}
