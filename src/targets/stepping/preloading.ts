/** The variables that preload a library. The user's own preloads stay, and AddressSanitizer is told that it need not come first. */
export function preloading(library: string): NodeJS.ProcessEnv {
  const { LD_PRELOAD, ASAN_OPTIONS } = process.env;
  return {
    LD_PRELOAD: [LD_PRELOAD, library].filter(Boolean).join(":"),
    ASAN_OPTIONS: ["verify_asan_link_order=0", ASAN_OPTIONS].filter(Boolean).join(":"),
  };
}
