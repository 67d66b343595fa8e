// Spreads the executions of a run over several processes, as one JavaScript thread can keep only one core busy.
import { stopReasonOf } from "../../errors.js";
import type { Settings } from "../../settings/settings.js";
import type { Target } from "../../targets/target.js";
import type { Script } from "../catalogue/cases.js";
import type { Workers } from "../execution/execute.js";
import { restoreOutcome, type DatedOutcome } from "../execution/stored-outcome.js";
import type { ScriptRecipe, TargetRecipe } from "./messages.js";
import { WorkerProcess, type WorkerListener } from "./worker-process.js";

/** A user's cases have none. They stay in the main process, where they can share variables and print. */
function recipeOf({ id, history, isShipped }: Script & { id?: string }): ScriptRecipe | undefined {
  if (history) return { history };
  return isShipped && id !== undefined ? { id } : undefined;
}

export class WorkerPool implements Workers {
  readonly #target: Target;
  readonly #processes: WorkerProcess[];
  /** How many executions the main process has under way. */
  #ownLoad = 0;
  #signal?: AbortSignal;

  /** The main process is one of the `count` workers. `target` was made from `recipe`. */
  constructor(count: number, target: Target, recipe: TargetRecipe, onLost: WorkerListener["onLost"]) {
    const listener: WorkerListener = { onLost, onNote: (text) => target.note?.(text) };
    this.#target = target;
    this.#processes = Array.from({ length: count - 1 }, () => new WorkerProcess(recipe, listener));
  }

  stopOn(signal: AbortSignal): void {
    this.#signal = signal;
    signal.addEventListener("abort", () => this.#processes.forEach((worker) => worker.interrupt(stopReasonOf(signal) ?? "")));
  }

  async execute(
    script: Script,
    target: Target,
    settings: Settings,
    executeHere: () => Promise<DatedOutcome>,
  ): Promise<DatedOutcome> {
    const recipe = recipeOf(script);
    // A case can fall back to the real clock, and so can the whole run.
    const mayLeave = recipe && target === this.#target && target.clock === "stepped" && !this.#signal?.aborted;
    const stored = mayLeave ? await this.#leastBusy()?.execute(recipe, settings) : undefined;
    if (stored) return restoreOutcome(stored, settings);
    this.#ownLoad++;
    return executeHere().finally(() => this.#ownLoad--);
  }

  async close(): Promise<void> {
    await Promise.all(this.#processes.map((worker) => worker.close()));
  }

  /** Undefined for the main process. It loses a tie, as it also has to judge every outcome. */
  #leastBusy(): WorkerProcess | undefined {
    const [best] = this.#processes.filter(({ isReady }) => isReady).sort((one, other) => one.load - other.load);
    return best && best.load <= this.#ownLoad ? best : undefined;
  }
}
