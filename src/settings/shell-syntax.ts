const SHELL = /(^|[\\/])((ba|da|a|k|z|fi|t?c|s)?sh|su|cmd|pwsh|powershell)(\.exe)?$/;
const QUOTED = /"[^"]*"|'[^']*'/g;
const UNQUOTED_SYNTAX = /&&|\|\|?|\$\(|`|[<>]|[;&](?=\s|$)|\$\{?(?!GBSPEC_)[A-Za-z_]\w*\}?|^\s*[A-Za-z_]\w*=|(?<=^|\s)~\//;
const WORD_OF_SYNTAX = /^(&&|\|\|?|>>?|2>&1|\$\(.*\)|`.*`)$/;

/** Whether a shell, here or on another machine, gets to read the words. */
export function runsShell(words: readonly string[]): boolean {
  return words.some((word) => SHELL.test(word));
}

/** Why a command cannot do what its author meant, if it counts on a shell. `line` is how it was written, unless as a list. */
export function shellProblem(words: readonly string[], line?: string): string | undefined {
  const unquoted = line?.replace(QUOTED, ".") ?? "";
  if (/["']/.test(unquoted)) return "has a quote that is never closed";
  const syntax =
    UNQUOTED_SYNTAX.exec(unquoted)?.[0] ?? (runsShell(words) ? undefined : words.find((word) => WORD_OF_SYNTAX.test(word)));
  return (
    syntax &&
    `has "${syntax.trim()}", which needs a shell, but commands run without one; write sh -c '...', or quote what is plain text`
  );
}
