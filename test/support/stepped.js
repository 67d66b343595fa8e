import { resolveSettings } from "../../src/settings/settings.js";
import { createTarget } from "../../src/targets/index.js";
import { Log } from "../../src/targets/log.js";

/** Steps a command until it has sent two datagrams, and gives each as "text at time". `meanwhile` acts after the first. */
export async function firstTwoWords(command, input = {}, meanwhile = () => {}) {
  const target = await createTarget(undefined, { settings: resolveSettings(input), command, clock: "stepped" });
  const log = new Log();
  const stand = await target.prepare({ nsvcCount: 1, log, abort: (reason) => stand.clock.stop(reason) });
  const heard = [];
  const port = await stand.network.open({ host: "127.0.0.1", port: 0 }, (bytes) =>
    heard.push(`${Buffer.from(bytes)} at ${stand.clock.now()}`),
  );
  try {
    await stand.start([port.address]);
    await stand.clock.until(() => heard.length > 0, 20_000);
    await meanwhile(stand);
    await stand.clock.until(() => heard.length > 1, 20_000);
    return heard;
  } catch (error) {
    throw new Error(`${error.message}\n${log.text}`, { cause: error });
  } finally {
    await stand.stop([]);
    await port.close();
  }
}
