import { closest, distance } from "fastest-levenshtein";

/** The user's arguments, settings or files are wrong. */
export class UsageError extends Error {}

/** The PCU cannot be started or is not the one that the settings describe, so no case can judge it. */
export class TargetError extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}

const SYSTEM_CAUSES: Record<string, string> = {
  EACCES: "permission denied",
  EADDRINUSE: "the port is already in use",
  EADDRNOTAVAIL: "this machine has no such address",
  EAFNOSUPPORT: "this machine does not support that IP version",
  EDQUOT: "the disk quota is used up",
  EEXIST: "a file is in the way",
  EFBIG: "the file is larger than the system allows",
  EISDIR: "it is a folder",
  EMFILE: "too many open files; raise ulimit -n",
  ENOENT: "no such file or folder",
  ENOSPC: "no space left on the device",
  ENOTDIR: "a part of the path is not a folder",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
};

/** Why a system call failed, in plain words. */
export function causeOf(error: unknown): string {
  return SYSTEM_CAUSES[codeOf(error) ?? ""] ?? messageOf(error);
}

/** `; did you mean "x"?` if one of the candidates is near enough, and else nothing. */
export function didYouMean(given: string, candidates: readonly string[]): string {
  const word = given.slice(0, 200);
  const nearest = candidates.length > 0 ? closest(word, candidates) : undefined;
  return nearest && distance(word.toLowerCase(), nearest.toLowerCase()) <= Math.max(2, word.length / 3)
    ? `; did you mean "${nearest}"?`
    : "";
}

/** Why the work was stopped, if it was. */
export function stopReasonOf(signal: AbortSignal | undefined): string | undefined {
  return signal?.aborted ? messageOf(signal.reason) : undefined;
}
