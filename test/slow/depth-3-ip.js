import { describeCleanAtDepth3 } from "../support/histories.js";

describeCleanAtDepth3("static");
describeCleanAtDepth3("sns");
