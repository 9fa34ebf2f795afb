// The list of routes, and one route's figures and load profile.

function badge(line) {
  return element(
    "bdi",
    { class: "badge", style: `background: ${line.colour}; color: ${line.textColour}` },
    line.name,
  );
}

function routeList(lines, choose) {
  const columns = lines.some((line) => line.headway_minutes)
    ? [
        ["Every (min)", "headway_minutes"],
        ["Buses", "buses"],
      ]
    : [["Length (min)", "minutes"]];
  columns.push(["Boardings an hour", "boardings"]);
  const cell = (text) => element("span", { class: "number" }, text);
  const row = (line) =>
    element(
      "button",
      { class: "route", onclick: () => choose(line) },
      badge(line),
      element("span", { class: "grow" }, nameText(line.longName), overload(line)),
      columns.map(([, key]) => cell(brief(line[key]))),
    );
  const headings = [element("span", { class: "grow" }, "Route"), columns.map(([heading]) => cell(heading))];
  const byName = lines.toSorted((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  const letters = largest(lines.map((line) => line.name.length));
  return element(
    "div",
    { style: `--letters: ${letters}` },
    element("div", { class: "columns" }, headings),
    byName.map(row),
  );
}

function overload(line) {
  return line.load_factor > 1 && element("div", { class: "worse" }, "Over capacity");
}

function routeDetails(content, line, direction, { back, turn }) {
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
    choice(["To ", nameText(content.stops.names[stops.at(-1)])], i === direction, () => turn(i)),
  );
  return [
    element("button", { class: "back", onclick: back }, "← All routes"),
    element(
      "div",
      { class: "title" },
      badge(line),
      element("span", { class: "grow" }, nameText(line.longName)),
    ),
    element(
      "div",
      { class: "facts" },
      facts.map(([, value, what]) => element("div", {}, element("b", {}, value), element("small", {}, what))),
    ),
    overload(line),
    element("div", { class: "directions" }, directions),
    loadProfile(content, line, direction),
  ];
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
