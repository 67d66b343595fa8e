// Commands run without a shell. This finds shell syntax in a command, so that the user gets an error and not a surprise.
const SHELL = /(^|[\\/])((ba|da|a|k|z|fi|t?c|s)?sh|su|cmd|pwsh|powershell)(\.exe)?$/;
const QUOTED = /"[^"]*"|'[^']*'/g;
/** Operators, redirections, substitutions, variables other than gbspec's own, a leading assignment, and `~/`. */
const UNQUOTED_SYNTAX = /&&|\|\|?|\$\(|`|[<>]|[;&](?=\s|$)|\$\{?(?!GBSPEC_)[A-Za-z_]\w*\}?|^\s*[A-Za-z_]\w*=|(?<=^|\s)~\//;
/** An argument that is nothing but an operator, a redirection or a substitution. */
const WORD_OF_SYNTAX = /^(&&|\|\|?|>>?|2>&1|\$\(.*\)|`.*`)$/;

/** Whether the command starts a shell, here or on another machine. */
export function runsShell(words: readonly string[]): boolean {
  return words.some((word) => SHELL.test(word));
}

/** The error for a command that relies on a shell. `line` is the command as written, unless it was given as a list. */
export function shellProblem(words: readonly string[], line?: string): string | undefined {
  const unquoted = line?.replace(QUOTED, ".") ?? "";
  if (/["']/.test(unquoted)) return "has a quote that is never closed";
  let syntax = UNQUOTED_SYNTAX.exec(unquoted)?.[0];
  if (!runsShell(words)) syntax ??= words.find((word) => WORD_OF_SYNTAX.test(word));
  if (!syntax) return undefined;
  return `has "${syntax.trim()}", which needs a shell, but commands run without one; write sh -c '...', or quote what is plain text`;
}
