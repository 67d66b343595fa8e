import { setMaxListeners } from "node:events";
import { STOP_SIGNALS } from "../platform/files/leftovers.js";

/** npm and npx pass on the Ctrl-C that the terminal has sent us already, so it takes a third signal to mean "at once". */
const SIGNALS_TO_FORCE = 3;

/** A signal stops the work, and the reports are still written. Even a forced exit stops the PCUs. */
export function watchSignals(): AbortController {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  let count = 0;
  for (const name of STOP_SIGNALS) {
    process.on(name, () => {
      if (++count >= SIGNALS_TO_FORCE) process.exit(3);
      controller.abort(new Error(`the run was interrupted by ${name}`));
    });
  }
  return controller;
}
