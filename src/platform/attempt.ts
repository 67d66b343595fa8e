/** For what may well fail, such as a system call when a process has just ended or there is no /proc. */
export function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
