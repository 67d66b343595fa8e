import type { CaseContext } from "../catalogue/context.js";
import { ResetBlockPlayer } from "./reset-block.js";
import { SnsPlayer } from "./sns.js";
import { StaticPlayer } from "./static.js";
import type { HistoryStep } from "./steps.js";

const PLAYERS = { "reset-block": ResetBlockPlayer, static: StaticPlayer, sns: SnsPlayer };

/** Brings the PCU up, plays the steps, and fails at the first invariant that breaks. The files that `gbspec explore` writes call this. */
export function playHistory(context: CaseContext, steps: readonly HistoryStep[]): Promise<void> {
  return context.sgsn.answerer.exchange.journal.step("playHistory", () => new PLAYERS[context.pcu.dialect](context).play(steps));
}
