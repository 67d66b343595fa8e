import { AsyncLocalStorage } from "node:async_hooks";

type Blame = (error: unknown) => void;

const owner = new AsyncLocalStorage<Blame>();

/** Runs `work` so that `blame` is told of whatever it throws in a callback or leaves rejected. */
export function owningUncaught<Result>(blame: Blame, work: () => Result): Result {
  return owner.run(blame, work);
}

/** Hands uncaught errors to the case that caused them. Under Mocha this is not called, as Mocha catches them itself. */
export function catchUncaught(withoutOwner: Blame): void {
  const hand = (error: unknown): void => (owner.getStore() ?? withoutOwner)(error);
  process.on("uncaughtException", hand).on("unhandledRejection", hand);
}
