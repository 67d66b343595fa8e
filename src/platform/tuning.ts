import { setFlagsFromString } from "node:v8";

/** Sets V8 up for a run of many cases, which goes through a great deal of code and stays in none of it for long. */
export function tuneForLongRun(): void {
  // On a machine with much memory, V8 would let garbage grow to several times the live data.
  setFlagsFromString("--heap-growing-percent=50");
  // Later versions have other compilers and other flags.
  if (!process.versions.node.startsWith("20.")) return;
  // By default the optimising compiler takes more processor time than its faster code saves.
  setFlagsFromString("--no-turbo-inlining");
  setFlagsFromString("--interrupt-budget=400000");
}
