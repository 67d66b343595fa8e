// The program of a worker process, which `gbspec run` starts.
import { tuneForLongRun } from "../platform/tuning.js";
import { serveMainProcess } from "../runner/workers/serve.js";
import "../shipped.js";

tuneForLongRun();
serveMainProcess();
