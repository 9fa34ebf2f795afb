// The chosen route: its name, colour, service and stops, each of which can be changed.

function routeForm(line) {
  withRiders(networks.get(state.scenario.network), state.scenario.score);
  const branches = shownLines().filter(({ name }) => name === line.name);
  const todays = networks
    .get(state.today)
    ?.lines.find((old) => (old.id ? old.id === line.id : old.name === line.name));
  const facts = [
    [`${number(line.cycle)} min`, "round trip"],
    [
      `${number(line.km, 1)} km`,
      isLoop(line) ? "round the loop" : line.patterns.length > 1 ? "end to end" : "one way only",
    ],
    [brief(line.boardings), "riders an hour"],
  ];
  const tabs = { Stops: stopList, "Through the week": weekGrid, Colour: palette };
  return tag(
    "div",
    { "data-key": `line ${state.scenario.id} ${line.index}` },
    tag(
      "div",
      { class: "heading" },
      tag(
        "span",
        { class: "grow" },
        button("← All routes", () => chooseLine(null), { class: "link", title: "Esc" }),
      ),
      button("Copy", () => editLine("copy"), { "aria-label": "Copy route" }),
      button("Delete", () => deleteRoute(false), { "aria-label": "Delete route" }),
      lockButton(line),
    ),
    tag(
      "div",
      { class: "title" },
      field("Route name", line.name, (name) => editLine("rename", { name }), {
        class: "badge",
        title: "Rename (F2)",
        maxlength: 40,
        style: `background: ${line.colour}; color: ${line.textColour}; width: ${Math.min(12, line.name.length + 3)}ch`,
      }),
      tag("span", { class: "grow" }, nameText(line.longName)),
    ),
    branches.length > 1 && branchChooser(branches, line),
    serviceFields(line),
    tag(
      "div",
      { class: "facts" },
      facts.map(([value, what]) => tag("div", {}, tag("b", {}, value), tag("small", {}, what))),
    ),
    line.load_factor > 1 &&
      tag("p", { class: "worse" }, `Over capacity: ${number(100 * line.load_factor)}% full at its busiest.`),
    tag(
      "div",
      { class: "actions" },
      button("Improve this route", () => advise("route", { line: line.index }), {
        disabled: isLocked(line) || isSearching(),
        title: isLocked(line) && "Unlock it first",
      }),
      todays &&
        changeSinceToday(line) &&
        button("Back to today's", () => edit({ kind: "restore", name: todays.name })),
    ),
    tag(
      "nav",
      { class: "tabs" },
      Object.keys(tabs).map((tab) => choice(tab, tab === ui.tab, () => update({ tab }))),
    ),
    tag("div", { "data-key": ui.tab }, tabs[ui.tab](line)),
  );
}

function branchChooser(branches, line) {
  const label = (each, i) =>
    `${i + 1} of ${branches.length}: every ${brief(each.headway_minutes)} min, ${each.longName}${each.patterns.length === 1 && !isLoop(each) ? " (one way)" : ""}`;
  const options = branches.map((each, i) => [each.index, label(each, i)]);
  return tag(
    "div",
    { class: "branches" },
    menu("Branch", options, line.index, (index) => chooseLine(shownLines()[index])),
    iconButton("close", "Delete this branch", () => deleteRoute(true)),
  );
}

function palette(line) {
  const swatch = (colour) =>
    button("", () => editLine("recolour", { colour }), {
      class: "swatch",
      style: `background: ${colour}`,
      "aria-label": `Colour ${colour}`,
      "aria-pressed": String(colour === line.colour),
    });
  const onchange = ({ target }) => editLine("recolour", { colour: target.value });
  const oninput = ({ target }) => (target.typing = true);
  return [
    tag("div", { class: "palette" }, city.palette.map(swatch)),
    tag(
      "label",
      { class: "option" },
      tag("input", { type: "color", "data-key": line.colour, value: line.colour, onchange, oninput }),
      "Any other colour",
    ),
  ];
}

function stopList(line) {
  const direction = Math.min(ui.direction, line.patterns.length - 1);
  const { names } = city.stops;
  const turn = (stops, i) =>
    choice(["To ", nameText(names[stops.at(-1)])], i === direction, () => update({ direction: i }));
  const row = (stop, i) =>
    tag(
      "li",
      {},
      button(nameText(names[stop]), () => showStop(stop), { class: "grow" }),
      tag("span", { class: "number" }, line.stopBoardings ? brief(line.stopBoardings[direction][i]) : ""),
      iconButton("close", `Drop ${names[stop]}`, () => editLine("drop_stop", { stop })),
    );
  return [
    line.patterns.length > 1 && tag("div", { class: "switch" }, line.patterns.map(turn)),
    tag(
      "div",
      { class: "columns" },
      tag("span", { class: "grow" }, `${line.patterns[direction].length - isLoop(line)} stops`),
      "Boardings an hour",
    ),
    tag("ol", { class: "stops", style: `--line: ${line.colour}` }, line.patterns[direction].map(row)),
  ];
}

// Bring a stop into view, with what can be done there.
function showStop(stop) {
  const { map } = boards.main;
  const latlng = MERCATOR.unproject(L.point(city.stops.xy[2 * stop], city.stops.xy[2 * stop + 1]));
  if (!map.getBounds().pad(-0.15).contains(latlng)) map.panTo(latlng, { animate: false });
  boards.pointer.offerStop(stop, latlng);
}
