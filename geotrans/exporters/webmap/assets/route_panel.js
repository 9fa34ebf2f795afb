// The list of routes as riders name them, and one route's branches, figures and load profile.

function badge(line) {
  return element(
    "bdi",
    { class: "badge", style: `background: ${line.colour}; color: ${line.textColour}` },
    line.name,
  );
}

function routePanel(view, network) {
  const { state, chooseLine } = view;
  const route = network.routes.find(({ branches }) => branches.includes(state.line));
  return route
    ? routeDetails(view, route, network)
    : routeList(network.routes, ({ branches }) => chooseLine(branches[0], branches));
}

function routeList(routes, choose) {
  const columns = routes.some((route) => route.headway_minutes)
    ? [
        ["Every (min)", "headway_minutes"],
        ["Buses", "buses"],
      ]
    : [["Length (min)", "minutes"]];
  columns.push(["Boardings an hour", "boardings"]);
  const cell = (text) => element("span", { class: "number" }, text);
  const row = (route) =>
    element(
      "button",
      { class: "route", onclick: () => choose(route) },
      badge(route),
      element("span", { class: "grow" }, nameText(route.longName), branchCount(route), overload(route)),
      columns.map(([, key]) => cell(brief(route[key]))),
    );
  const headings = [element("span", { class: "grow" }, "Route"), columns.map(([heading]) => cell(heading))];
  const byName = routes.toSorted((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  const letters = largest(routes.map((route) => route.name.length));
  return element(
    "div",
    { style: `--letters: ${letters}` },
    element("div", { class: "columns" }, headings),
    byName.map(row),
  );
}

function branchCount({ branches }) {
  return branches.length > 1 && element("small", {}, `${branches.length} branches`);
}

function overload({ branches }) {
  return branches.some((line) => line.load_factor > 1) && element("div", { class: "worse" }, "Over capacity");
}

function routeDetails({ content, appraisal, state, today, chooseLine, updatePanel }, route, network) {
  const { line, direction } = state;
  const key = network === today ? "today_route" : "plan_route";
  const fate = appraisal?.changes?.routes.find((change) => change[key] === route.id);
  const facts = [
    [line.headway_minutes, `${brief(line.headway_minutes)} min`, "between buses"],
    [line.buses, brief(line.buses), line.buses === 1 ? "bus" : "buses"],
    [line.cycle_minutes, `${brief(line.cycle_minutes)} min`, "round trip"],
    [line.minutes, `${brief(line.minutes)} min`, line.km ? `for ${number(line.km, 1)} km` : "end to end"],
    [line.boardings, brief(line.boardings), "boardings an hour"],
    [line.peak_load, brief(line.peak_load), "peak load an hour"],
    [line.load_factor, number(line.load_factor, 2), "load factor"],
  ].filter(([value]) => value !== null);
  const directions = line.patterns.map((stops, i) =>
    choice(["To ", nameText(content.stops.names[stops.at(-1)])], i === direction, () => updatePanel({ direction: i })),
  );
  return [
    element("button", { class: "back", onclick: () => chooseLine(null, network.lines) }, "← All routes"),
    element(
      "div",
      { class: "title" },
      badge(line),
      element("span", { class: "grow" }, nameText(route.longName)),
    ),
    fate && element("p", { class: "fate" }, statusMark(appraisal.changes.routeLooks[fate.status]), fate.text),
    route.branches.length > 1 && branchList(route, line, chooseLine),
    element(
      "div",
      { class: "facts" },
      facts.map(([, value, what]) => element("div", {}, element("b", {}, value), element("small", {}, what))),
    ),
    overload({ branches: [line] }),
    element("div", { class: "directions" }, directions),
    loadProfile(content, line, direction),
  ];
}

function isOneWay({ patterns }) {
  return patterns.length === 1 && patterns[0][0] !== patterns[0].at(-1);
}

function branchList({ branches, headway_minutes }, chosen, choose) {
  const every = (minutes) => (minutes ? `every ${brief(minutes)} min` : "");
  const row = (line) =>
    element(
      "button",
      { "aria-pressed": line === chosen, onclick: () => choose(line) },
      element("span", { class: "grow" }, nameText(line.longName)),
      element("span", {}, isOneWay(line) && "one way, ", every(line.headway_minutes)),
    );
  return element(
    "div",
    { class: "branches" },
    element("small", {}, `${branches.length} branches${headway_minutes ? `, together ${every(headway_minutes)}` : ""}`),
    branches.map(row),
  );
}

function loadProfile(content, line, direction) {
  const loads = line.loads?.[direction];
  const bar = (riders) =>
    element("i", { style: `width: ${Math.min(70, (70 * riders) / (line.peak_load || 1))}%` });
  const row = (stop, i) =>
    element(
      "li",
      {},
      element("span", { class: "grow" }, nameText(content.stops.names[stop])),
      loads && element("span", { class: "number" }, brief(line.stopBoardings[direction][i])),
      loads && element("span", { class: "load" }, i < loads.length && [bar(loads[i]), brief(loads[i])]),
    );
  const headings = [
    ["grow", "Stop"],
    ["number", "Board"],
    ["load", "On board, an hour"],
  ].slice(0, loads ? 3 : 1);
  return [
    element(
      "div",
      { class: "columns" },
      headings.map(([kind, text]) => element("span", { class: kind }, text)),
    ),
    element("ol", { class: "profile", style: `--line: ${line.colour}` }, line.patterns[direction].map(row)),
    !loads &&
      element(
        "p",
        { class: "quiet" },
        "On a front this large, only the network first shown has load profiles.",
      ),
  ];
}
