// Which of the site's controllers is the UTCS centre.

import { site } from "../shell/store.js";

/** Before it has answered, a centre is known only by its name. */
export const centreSummary = () =>
  [...site.controllers.values()].find(({ name, program }) =>
    program ? program === "centre" : name === "UTCS",
  );
