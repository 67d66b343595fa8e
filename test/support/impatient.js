// For `node --import`: the command line then waits only as long as startTimeout for a PCU that never rests.
import { PATIENCE } from "../../dist/src/targets/stepping/stepper.js";

PATIENCE.atLeast = 0;
