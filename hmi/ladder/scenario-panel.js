// Running a scenario on the running logic and on the draft, and comparing the two.

import { fill, h, s } from "../shell/dom.js";
import { formatDuration } from "../shell/format.js";
import { t } from "../shell/i18n.js";
import { button, icon, select, table } from "../shell/widgets.js";
import { findings } from "./trial-panel.js";

/** @type {("running" | "draft")[]} */
const VERSIONS = ["running", "draft"];
const MAX_VIOLATIONS_LISTED = 20;

/** @param {Ladder.Workspace} workspace */
export function scenarioPanel(workspace) {
  const bar = h("div", { class: "panel-bar" });
  const result = h("div", { class: "panel-scroll findings", tabindex: 0, role: "status" });
  const runButton = button(t("ladder.run"), () => run(bar.querySelector("select")?.value ?? ""), {
    kind: "primary",
  });
  const versions = () =>
    workspace.isChecked && `${workspace.listing.hash} ${workspace.running.hash}`;
  /** @type {string | Absent} */
  let tried = null;

  /** @param {string} scenario */
  async function run(scenario) {
    await workspace.inTurn(() => workspace.check());
    const trying = versions();
    tried = null;
    fill(result, h("p", { class: "empty" }, t("ladder.simulating")));
    /** @param {Failure} error */
    const refused = (error) => h("p", { class: "notice alarm mono" }, icon("alarm"), error.message);
    /** @param {Ladder.Answers["scenario"]} answer */
    const draw = (answer) => (answer.kind === "table" ? findings(answer) : comparison(answer));
    fill(
      result,
      await workspace.ask("scenario", { ...workspace.subject, scenario }).then(draw, refused),
    );
    tried = trying;
    dropIfOutdated();
  }

  /** A result must not seem to vouch for a draft, or a running logic, that came after it. */
  function dropIfOutdated() {
    if (tried === null || tried === versions()) return;
    tried = null;
    fill(result, h("p", { class: "empty" }, t("ladder.result_outdated")));
  }

  async function onShow() {
    const names = await workspace.ask("scenarios");
    const choice = select(
      names.map((name) => [name, name]),
      { value: bar.querySelector("select")?.value, "aria-label": t("ladder.panel.scenario") },
    );
    fill(bar, names.length > 0 && [choice, runButton]);
    if (!result.firstChild)
      fill(
        result,
        h(
          "p",
          { class: "empty" },
          t(names.length ? "ladder.scenario_help" : "ladder.no_scenarios"),
        ),
      );
  }

  workspace.onStatus(() => {
    runButton.disabled = workspace.isChecked && !workspace.listing.hash;
    runButton.title = runButton.disabled ? t("ladder.mend_first") : "";
    dropIfOutdated();
  });
  return {
    element: h("div", { class: "panel" }, bar, result),
    onShow: () => workspace.inTurn(onShow),
  };
}

/** @param {Ladder.Comparison} answer */
function comparison(answer) {
  const { running, draft, same } = answer;
  const tone = draft.count > running.count ? "alarm" : same && !draft.count ? "normal" : "caution";
  const verdict = [
    t(same ? "ladder.same_result" : "ladder.other_result"),
    t("ladder.violations", { running: running.count, draft: draft.count }),
  ];
  /** @param {Ladder.Run["violations"][number]} violation */
  const violation = ({ at, crossing, detail }) =>
    h("li", h("b", `${formatDuration(at * 1000)} · ${crossing} `), detail);
  return [
    h("p", { class: `notice ${tone}` }, icon(tone), verdict.join(" ")),
    draft.count > 0 &&
      h(
        "ul",
        { class: "violations" },
        draft.violations.slice(0, MAX_VIOLATIONS_LISTED).map(violation),
      ),
    answer.crossings.map((name) => crossing(name, answer)),
  ];
}

/** @param {string} name @param {Ladder.Comparison} answer */
function crossing(name, answer) {
  const results = VERSIONS.map((version) => answer[version].crossings[name]);
  /** @param {string} key @param {(run: Ladder.CrossingRun) => string} show */
  const row = (key, show) => {
    const texts = results.map(show);
    return h(
      "tr",
      { class: texts[0] !== texts[1] && "differs" },
      h("th", { scope: "row" }, t(`ladder.${key}`)),
      texts.map((text) => h("td", text)),
    );
  };
  const rows = [
    row("minutes_per_hour", ({ minutesPerHour }) => minutesPerHour.toFixed(2)),
    row("least_warned", ({ leastWarned }) =>
      leastWarned === null ? "–" : formatDuration(leastWarned * 1000),
    ),
    row("last_mode", ({ lastMode }) => t(`mode.${lastMode}`, {}, lastMode)),
  ];
  return [
    h("h3", t("ladder.warnings_at", { name, duration: formatDuration(answer.duration * 1000) })),
    results.map(({ warning }, index) =>
      h("div", { class: "strip" }, t(`ladder.${VERSIONS[index]}`), strip(warning, answer.duration)),
    ),
    table([[name], ...VERSIONS.map((version) => t(`ladder.${version}`))], h("tbody", rows)),
  ];
}

/** @param {Pair<number>[]} intervals @param {number} duration */
const strip = (intervals, duration) =>
  s(
    "svg",
    { viewBox: `0 0 ${duration} 1`, preserveAspectRatio: "none", "aria-hidden": "true" },
    intervals.map(([start, end]) => s("rect", { x: start, width: end - start, height: 1 })),
  );
