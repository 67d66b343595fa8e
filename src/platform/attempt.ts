/** For system calls that may well fail, as when a process has just ended or there is no /proc. */
export function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
