import { spool } from "../../platform/files/spool.js";
import type { CaseResult } from "../model/schema.js";

/** Gives a result with its trace, wherever that is kept. */
export type WithTrace = (result: CaseResult) => CaseResult;

/** The traces of the cases that have passed. They are most of a report, so they wait on disk until it is written. */
export class SpooledTraces {
  readonly #readers = new Map<string, () => string>();

  /** Leaves the result with an empty trace, unless the trace cannot be written. */
  takeFrom(result: CaseResult): void {
    if (result.verdict !== "pass" || result.trace.length === 0) return;
    const read = spool(JSON.stringify(result.trace));
    if (!read) return;
    this.#readers.set(result.id, read);
    result.trace = [];
  }

  readonly withTrace: WithTrace = (result) => {
    const text = this.#readers.get(result.id)?.();
    return text === undefined ? result : { ...result, trace: JSON.parse(text) as CaseResult["trace"] };
  };
}
