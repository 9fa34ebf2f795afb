// The key figures against today's, the warnings, and the assumptions behind them.

const PARTS_OF_A_TRIP = ["walk_minutes", "wait_minutes", "ride_minutes", "transfer_penalty_minutes"];

// What a plan is compared with: today's network, or else the plan that it was edited from.
function baselines({ today, previous }) {
  return [
    today && { name: "Today", metrics: today.metrics },
    previous && { name: "Before", metrics: previous },
  ].filter(Boolean);
}

// The difference between the figures as they are shown, so that a reader's subtraction agrees.
function change({ decimals, better }, value, before) {
  if (value === null || before === null) return { text: "", kind: "" };
  const difference = Number(value.toFixed(decimals)) - Number(before.toFixed(decimals));
  const text = `${["−", "", "+"][Math.sign(difference) + 1]}${number(Math.abs(difference), decimals)}`;
  return { text, kind: ["worse", "", "better"][Math.sign(difference * better) + 1] };
}

function headline({ content, plan: { metrics }, appraisal }) {
  if (appraisal?.changes) return appraisal.keyFigures.map(keyFigure);
  const [baseline] = baselines(content);
  const keys = content.city
    ? ["door_to_door_minutes", "fleet", "coverage", "routes"]
    : ["att", "d0", "fleet", "total_route_time"];
  return keys
    .filter((key) => metrics[key] !== null)
    .slice(0, 3)
    .map((key) => {
      const figure = content.figures[key];
      const before = baseline?.metrics[key] ?? null;
      const { kind } = change(figure, metrics[key], before);
      return element(
        "div",
        {},
        element("b", {}, number(metrics[key], figure.decimals), element("small", {}, ` ${figure.unit}`)),
        element("span", {}, figure.label),
        before !== null &&
          element(
            "span",
            { class: `change ${kind || "quiet"}` },
            comparison(figure, metrics[key], before, baseline.name),
          ),
      );
    });
}

function keyFigure({ value, label, detail, tone }) {
  return element(
    "div",
    { class: "half" },
    element("b", { class: tone }, value),
    element("span", {}, label),
    element("span", { class: "change quiet" }, detail),
  );
}

function warningList(warnings) {
  const title = `${warnings.length} warning${warnings.length > 1 ? "s" : ""} that could change the decision`;
  const items = warnings.map((warning) => element("li", {}, warning));
  return (
    warnings.length > 0 &&
    element("details", { open: "" }, element("summary", {}, title), element("ul", { tabindex: 0 }, items))
  );
}

function comparison(figure, value, before, name) {
  const arrow = { "+": "▲ from", "−": "▼ from" }[change(figure, value, before).text[0]];
  return arrow
    ? `${arrow} ${number(before, figure.decimals)} ${name.toLowerCase()}`
    : `Same as ${name.toLowerCase()}`;
}

function faultList({ faults, over_capacity }) {
  const title = element("b", {}, over_capacity ? "This plan is over capacity" : "This plan breaks its rules");
  const items = element(
    "ul",
    {},
    faults.map((fault) => element("li", {}, fault)),
  );
  return (over_capacity || faults.length > 0) && element("div", {}, title, items);
}

function figureTable(content, metrics) {
  const others = baselines(content);
  const headings = ["", ...others.map(({ name }) => name), "Plan", ...(others.length ? ["Change"] : [])];
  const row = ([key, figure]) => {
    const { text, kind } = change(figure, metrics[key], others.at(-1)?.metrics[key] ?? null);
    return element(
      "tr",
      { class: PARTS_OF_A_TRIP.includes(key) ? "part" : "" },
      element("td", {}, figure.label, figure.unit && element("small", {}, ` (${figure.unit})`)),
      [...others.map((other) => other.metrics), metrics].map((each) =>
        element("td", {}, number(each[key], figure.decimals)),
      ),
      others.length > 0 && element("td", { class: kind }, text),
    );
  };
  const rows = Object.entries(content.figures).filter(([key]) => metrics[key] !== null);
  return [
    element(
      "table",
      {},
      element(
        "tr",
        {},
        headings.map((text) => element("th", {}, text)),
      ),
      rows.map(row),
    ),
    content.modelled && element("p", { class: "quiet" }, "Demand is modelled from land use, not observed."),
  ];
}

function assumptionList({ notes, settings }) {
  return [
    Object.entries(settings).map(([title, rows]) => [element("h2", {}, title), table(null, rows)]),
    notes.length > 0 && [
      element("h2", {}, "Notes"),
      element(
        "ul",
        { class: "notes" },
        notes.map((note) => element("li", {}, note)),
      ),
    ],
  ];
}
