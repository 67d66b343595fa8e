export const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

const pending = new Set<() => void>();

function removeAll(): void {
  for (const remove of [...pending].reverse()) remove();
}

let isWatchingSignals = false;

/** For a host such as Mocha, which a signal ends without an "exit" event. The signal then takes its usual course. */
export function cleanUpOnSignals(): void {
  if (isWatchingSignals) return;
  isWatchingSignals = true;
  for (const signal of STOP_SIGNALS) {
    process.prependOnceListener(signal, () => {
      removeAll();
      pending.clear();
      if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
    });
  }
}

/** Has `remove` run when this process exits, unless the function that is returned has run it before. */
export function removeAtExit(remove: () => void): () => void {
  if (pending.size === 0) process.on("exit", removeAll);
  pending.add(remove);
  return () => {
    if (pending.delete(remove)) remove();
    if (pending.size === 0) process.off("exit", removeAll);
  };
}
