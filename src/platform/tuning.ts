import { setFlagsFromString } from "node:v8";

/** Sets V8 up for a run of many cases, which goes through a great deal of code and stays in none of it for long. */
export function tuneForLongRun(): void {
  // With inlining, the optimising compiler takes more processor time than its faster code saves.
  setFlagsFromString("--no-turbo-inlining");
  // On a machine with much memory, V8 would let garbage grow to several times the live data.
  setFlagsFromString("--heap-growing-percent=50");
}
