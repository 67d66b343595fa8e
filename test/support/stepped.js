import { resolveSettings } from "../../src/settings/settings.js";
import { createTarget } from "../../src/targets/index.js";
import { Log } from "../../src/targets/log.js";

/** Steps a command until it has sent two datagrams, and gives each as "text at time". `meanwhile` acts after the first. */
export async function firstTwoWords(command, input = {}, meanwhile = () => {}, log = new Log()) {
  const target = await createTarget(undefined, { settings: resolveSettings(input), command, clock: "stepped" });
  const instance = await target.prepare({ nsvcCount: 1, log, abort: (reason) => instance.clock.stop(reason) });
  const heard = [];
  const port = await instance.network.open({ host: "127.0.0.1", port: 0 }, (bytes) =>
    heard.push(`${Buffer.from(bytes)} at ${instance.clock.now()}`),
  );
  try {
    await instance.start([port.address]);
    await instance.clock.until(() => heard.length > 0, 20_000);
    await meanwhile(instance);
    await instance.clock.until(() => heard.length > 1, 20_000);
    return heard;
  } catch (error) {
    throw new Error(`${error.message}\n${log.text}`, { cause: error });
  } finally {
    await instance.stop([]);
    await port.close();
  }
}
