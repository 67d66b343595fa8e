const pending = new Set<() => void>();

function sweep(): void {
  for (const remove of [...pending].reverse()) remove();
}

/** Has `remove` run when this process exits, unless the function that is returned has run it before. */
export function removeAtExit(remove: () => void): () => void {
  if (pending.size === 0) process.on("exit", sweep);
  pending.add(remove);
  return () => {
    if (pending.delete(remove)) remove();
    if (pending.size === 0) process.off("exit", sweep);
  };
}
