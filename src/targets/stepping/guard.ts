import type { Board, Sleeper } from "./board.js";
import { NotStepped, preloadProblemOf } from "./refusals.js";
import type { Thread } from "./thread.js";

const CANNOT_INSPECT =
  "this machine does not let gbspec read the PCU's system calls (/proc/PID/syscall), so a wait on the real clock may go unseen. " +
  "Confirm a failure with --clock real";

/** The ids of the clocks of processor time are these, or negative. */
const PROCESSOR_CLOCKS = [2n, 3n];

/** The number of the system call, if this text from /proc shows one that sleeps with a time limit. */
function timedCallIn(text: string, board: Board): number | undefined {
  const [number = "", ...args] = text.split(" ");
  const call = board.timedCall(parseInt(number));
  const limit = call && args[call.argument];
  if (!call?.kind || limit === undefined) return undefined;
  const asInt = BigInt.asIntN(32, BigInt(limit));
  const isTimed = {
    always: true,
    pointer: BigInt(limit) !== 0n,
    milliseconds: asInt >= 0n,
    clock: asInt >= 0n && !PROCESSOR_CLOCKS.includes(asInt),
  };
  return isTimed[call.kind] ? Number(number) : undefined;
}

/** Looks at a PCU at rest for signs that it does not follow the stepped clock. */
export class Guard {
  readonly #board: Board;
  readonly #library: string;
  readonly #note: (text: string) => void;
  readonly #inspected = new WeakMap<Thread, string>();

  constructor(board: Board, library: string, note: (text: string) => void) {
    this.#board = board;
    this.#library = library;
    this.#note = note;
  }

  /** Throws NotStepped if it finds one. */
  check(threads: readonly Thread[], sleepers: readonly Sleeper[]): void {
    const living = threads.filter(({ hasEnded }) => !hasEnded);
    for (const thread of living) {
      if (thread.isInPidNamespace) throw new NotStepped("it runs in a PID namespace of its own");
      if (thread.name === "gbspec-no-board")
        throw new NotStepped("one of its processes cannot open GBSPEC_BOARD, as it has another user, /proc or environment");
    }
    if (this.#board.get("wakeSignal") === 0)
      throw new NotStepped(this.#preloadProblemIn(living) ?? "it has not loaded gbspec's library");
    if (this.#board.refusal) throw new NotStepped(this.#board.refusal);
    for (const thread of living) {
      const last = this.#inspected.get(thread);
      const isStepped = sleepers.some((sleeper) => sleeper.thread === thread.id);
      if (last === undefined || (last !== thread.switches && !isStepped)) this.#inspect(thread, isStepped);
    }
  }

  #inspect(thread: Thread, isStepped: boolean): void {
    this.#inspected.set(thread, thread.switches);
    const text = thread.read("syscall");
    if (text === undefined && thread.read("status") !== undefined) this.#note(CANNOT_INSPECT);
    const call = text === undefined || isStepped ? undefined : timedCallIn(text, this.#board);
    if (call !== undefined)
      throw new NotStepped(
        this.#preloadProblemIn([thread]) ?? `it waits in a way that gbspec does not replace (system call ${call})`,
      );
  }

  #preloadProblemIn(threads: readonly Thread[]): string | undefined {
    return threads.map(({ pid }) => preloadProblemOf(pid, this.#library)).find(Boolean);
  }
}
