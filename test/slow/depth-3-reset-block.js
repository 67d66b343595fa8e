import { describeCleanAtDepth3 } from "../support/histories.js";

describeCleanAtDepth3("reset-block");
