// The work of a worker process: it executes scripts, and sends their outcomes back. It judges nothing and writes no report.
import { setMaxListeners } from "node:events";
import { STOP_SIGNALS } from "../../platform/files/leftovers.js";
import { LAYER_NAMES, type Settings } from "../../settings/settings.js";
import { createTarget } from "../../targets/index.js";
import type { Target } from "../../targets/target.js";
import { allCases, casesFor, type Script } from "../catalogue/cases.js";
import { execute } from "../execution/execute.js";
import { storeOutcome } from "../execution/stored-outcome.js";
import { generatedHistoryCase } from "../histories/watcher-cases.js";
import type { FromWorker, ScriptRecipe, TargetRecipe, ToWorker } from "./messages.js";

/** If the main process has gone, the worker ends anyway, so a message that cannot be sent is no error. */
const send = (message: FromWorker): void => void process.send?.(message, () => {});

function scriptFrom(recipe: ScriptRecipe, { dialect }: Settings): Script {
  if ("history" in recipe) return generatedHistoryCase(recipe.history, dialect);
  const declared = allCases().filter(({ id }) => id === recipe.id);
  const [script] = casesFor(dialect, declared, LAYER_NAMES);
  if (!script) throw new RangeError(`there is no case ${recipe.id} in the dialect ${dialect}`);
  return script;
}

async function openTarget({ name, options }: TargetRecipe): Promise<Target> {
  const target = await createTarget(name, options);
  if (target.clock !== "stepped") throw new Error("the PCU does not follow the stepped clock");
  target.onNote = (text) => send({ type: "note", text });
  return target;
}

/** An error ends the process. The main process then does the work itself. */
export function serveMainProcess(): void {
  const stop = new AbortController();
  setMaxListeners(0, stop.signal);
  let target: Target | undefined;

  const handle = async (message: ToWorker): Promise<void> => {
    if (message.type === "interrupt") return stop.abort(new Error(message.reason));
    if (message.type === "start") {
      target = await openTarget(message.target);
      return send({ type: "ready" });
    }
    if (!target) throw new Error("work has come before the worker was ready");
    const { number, script, settings } = message;
    const outcome = await execute(scriptFrom(script, settings), { target, settings, signal: stop.signal });
    send({ type: "outcome", number, outcome: storeOutcome(outcome) });
  };

  // Ctrl-C reaches every process of the job. The main process decides what follows.
  for (const signal of STOP_SIGNALS) process.on(signal, () => {});
  process.on("disconnect", () => process.exit(0));
  process.on("message", (message: ToWorker) => void handle(message));
}
