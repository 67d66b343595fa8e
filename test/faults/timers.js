// PCUs that run one procedure on another's timer. With the default timers they look correct.
import { when } from "../support/seed.js";

const on = (timer) =>
  function (original, ...args) {
    return { ...original(...args), every: this.settings.timers[timer] };
  };
const snsOn = (type, timer) => ({ series: when((_pcu, sent) => sent === type, on(timer)) });

export default [
  { name: "repeats NS-RESET on Tns-block", path: { resetSeries: on("block") }, trips: { "timers/reset": /came 5 s .* not 4 s/ } },
  { name: "repeats NS-BLOCK on Tns-reset", path: { blockSeries: on("reset") }, trips: { "timers/block": /came 4 s .* not 5 s/ } },
  {
    name: "repeats NS-UNBLOCK on Tns-alive",
    path: { unblockSeries: on("alive") },
    trips: { "timers/unblock": /came 3 s .* not 5 s/ },
  },
  {
    name: "repeats NS-ALIVE on Tns-block",
    path: { aliveSeries: on("block") },
    trips: { "timers/alive": /came [56] s .* not 3 s/ },
  },
  {
    name: "repeats SNS-SIZE on Tns-reset",
    entity: snsOn("SNS-SIZE", "reset"),
    trips: { "timers/sns-size": /came 5 s .* not 4 s/ },
  },
  {
    name: "repeats SNS-CONFIG on Tns-alive",
    entity: snsOn("SNS-CONFIG", "alive"),
    trips: { "timers/sns-config": /came 3 s .* not 4 s/ },
  },
  {
    name: "repeats its own change on Tns-alive",
    entity: snsOn("SNS-CHANGEWEIGHT", "alive"),
    trips: { "timers/sns-change": /came 3 s .* not 4 s/ },
  },
];
