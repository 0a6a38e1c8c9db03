/** Runs the planner off the page's own thread. */

import { init, MepError } from "mep";
import { jobs } from "./jobs.js";
import type { Reply, Request } from "./messages.js";

const reply = (message: Reply): void => postMessage(message);
const [started, all] = [init(), jobs((news) => reply({ news }))];

addEventListener("message", async ({ data }: MessageEvent<Request>) => {
  try {
    await started;
    reply({ value: (all[data.job] as (...parameters: unknown[]) => unknown)(...data.parameters) });
  } catch (error) {
    const { kind, message, diagnostics } =
      error instanceof MepError
        ? error
        : { kind: "crash" as const, message: String(error), diagnostics: [] };
    reply({ failure: { kind, message, diagnostics } });
  }
});
