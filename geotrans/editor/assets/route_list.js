// The list of routes, with those of today's that have been withdrawn.

const ROUTES_WITHOUT_A_FILTER = 12;

// Each route's branches, in the order of the names.
function routesOf(lines) {
  const routes = new Map();
  for (const line of lines) routes.set(line.name, [...(routes.get(line.name) ?? []), line]);
  return [...routes.values()].sort(([a], [b]) => a.name.localeCompare(b.name, "en", { numeric: true }));
}

function isLocked({ name }) {
  return state.scenario.locked.includes(name);
}

function changeSinceToday(line) {
  return state.scenario.changed.find(([name]) => name === line.name)?.[1];
}

function toggleLock(line) {
  return editLine("lock", { locked: !isLocked(line) }, line);
}

function lockButton(line) {
  const locked = isLocked(line);
  return iconButton(locked ? "locked" : "unlocked", `Lock route ${line.name}`, () => toggleLock(line), {
    "aria-pressed": String(locked),
    title: locked ? "Locked: the optimiser leaves it alone" : "Lock against the optimiser",
  });
}

function total(lines, figure) {
  return lines.some((line) => figure(line) == null)
    ? null
    : lines.reduce((sum, line) => sum + figure(line), 0);
}

function routeList() {
  const routes = routesOf(withRiders(networks.get(state.scenario.network), state.scenario.score).lines);
  const sought = ui.filter.toLowerCase();
  const matches = (branches) =>
    branches.some(({ name, patterns }) =>
      [name, ...patterns[0].map((stop) => city.stops.names[stop])].some((text) =>
        text.toLowerCase().includes(sought),
      ),
    );
  const allLocked = routes.length > 0 && routes.every(([line]) => isLocked(line));
  const headings = ["Every (min)", "Buses", "Riders /hour"].map((text) =>
    tag("span", { class: "number" }, text),
  );
  const lockAll = iconButton(allLocked ? "locked" : "unlocked", allLocked ? "Unlock all" : "Lock all", () =>
    edit({ kind: "lock_all", locked: !allLocked }),
  );
  const withdrawn = routesOf(networks.get(state.today)?.lines ?? []).filter(
    ([old]) => !shownLines().some((line) => line.name === old.name || (old.id && line.id === old.id)),
  );
  return tag(
    "div",
    { "data-key": "list", style: `--letters: ${largest(routes.map(([{ name }]) => name.length))}` },
    tag(
      "div",
      { class: "heading" },
      tag("h2", { class: "grow" }, `${routes.length} route${routes.length === 1 ? "" : "s"}`),
      button("New route", () => boards.pointer.draw(), { class: "primary", title: "N" }),
    ),
    (routes.length > ROUTES_WITHOUT_A_FILTER || sought !== "") &&
      tag("input", {
        type: "search",
        placeholder: "Find a route or a stop",
        "aria-label": "Find a route or a stop",
        value: ui.filter,
        oninput: ({ target }) => update({ filter: target.value }),
      }),
    routes.length
      ? tag("div", { class: "columns" }, tag("span", { class: "grow" }), headings, lockAll)
      : tag("p", { class: "quiet" }, "Draw the first route, or let the optimiser design a network."),
    tag("div", {}, routes.filter(matches).map(routeRow)),
    withdrawn.length > 0 && tag("h2", {}, "Today's routes that are withdrawn"),
    tag("div", {}, withdrawn.filter(matches).map(withdrawnRow)),
    city.keptRoutes.length > 0 && keptList(),
  );
}

function keptList() {
  const row = ([name, why]) => tag("p", {}, tag("b", {}, nameText(name)), ` ${why}`);
  return tag(
    "details",
    { class: "quiet" },
    tag("summary", {}, `${city.keptRoutes.length} more stay as they are`),
    tag("p", {}, "To edit one of these, import the city again with --redesign and its name."),
    city.keptRoutes.map(row),
  );
}

// The branch that runs most often, and of those the one with most calls, stands for its route.
function mainBranch(branches) {
  const calls = (line) => line.patterns.flat().length;
  return branches.toSorted((a, b) => a.headway_minutes - b.headway_minutes || calls(b) - calls(a))[0];
}

// The handlers by which a row lights up its lines on the map.
function pointingOut(lines) {
  return {
    onmouseenter: () => boards.pointer.pointOut(lines),
    onmouseleave: () => boards.pointer.pointOut([]),
  };
}

function routeRow(branches) {
  const line = mainBranch(branches);
  const remarks = [
    branches.length > 1 && `${branches.length} branches`,
    changeSinceToday(line),
    branches.some((each) => each.load_factor > 1) && "over capacity",
  ].filter(Boolean);
  const cells = [line.headway_minutes, busesFor(branches), total(branches, (each) => each.boardings)];
  const content = [
    routeBadge(line),
    tag(
      "span",
      { class: "grow" },
      nameText(line.longName),
      remarks.length > 0 && tag("small", {}, remarks.join(" · ")),
    ),
    cells.map((value) => tag("span", { class: "number" }, brief(value))),
  ];
  return tag(
    "div",
    { class: "route", ...pointingOut(branches) },
    button(content, () => chooseLine(line, true), {
      class: "grow",
      "aria-label": `Route ${line.name}`,
      title: line.longName,
    }),
    lockButton(line),
  );
}

function withdrawnRow(branches) {
  const line = mainBranch(branches);
  return tag(
    "div",
    { class: "route withdrawn", ...pointingOut(branches) },
    tag("bdi", { class: "badge" }, line.name),
    tag("span", { class: "grow" }, nameText(line.longName)),
    button("Restore", () => edit({ kind: "restore", name: line.name }), {
      "aria-label": `Restore route ${line.name}`,
    }),
  );
}
