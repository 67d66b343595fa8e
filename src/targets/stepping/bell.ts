import { setDeadline } from "../../platform/clock/wall.js";

/** The "bell" is this signal. The library sends it when a thread is about to sleep, if the tester has asked for that. By default a process ignores it. */
const BELL = "SIGURG";

const listeners = new Set<() => void>();
let isListening = false;

/** Resolves with true once `hasRung` holds, or with false after `timeout`. One signal serves all PCUs. */
export function awaitBell(hasRung: () => boolean, timeout: number): Promise<boolean> {
  if (!isListening) process.on(BELL, () => listeners.forEach((listener) => listener()));
  isListening = true;
  return new Promise((resolve) => {
    const end = (result: boolean): void => {
      listeners.delete(listener);
      cancel();
      resolve(result);
    };
    const listener = (): unknown => hasRung() && end(true);
    const cancel = setDeadline(timeout, () => end(false));
    listeners.add(listener);
  });
}
