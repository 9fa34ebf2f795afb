// Two scenarios side by side: maps that move together, their figures, and how their routes differ.

function showBeside(scene) {
  const container = document.getElementById("map-beside");
  const { main } = boards;
  if (container.hidden === Boolean(scene)) {
    container.hidden = !scene;
    const [centre, zoom] = [main.map.getCenter(), main.map.getZoom() + (scene ? -1 : 1)];
    boards.beside ??= besideBoard(main);
    for (const { map } of scene ? [main, boards.beside] : [main]) map.invalidateSize({ pan: false });
    main.map.setView(centre, zoom, { animate: false });
  }
  if (scene) boards.beside.display(scene);
}

function besideBoard(main) {
  const board = new Board("map-beside");
  let following = false;
  const follow = (leader, follower) =>
    leader.on("moveend", () => {
      if (following || !state.beside) return;
      following = true;
      follower.setView(leader.getCenter(), leader.getZoom(), { animate: false });
      following = false;
    });
  follow(main.map, board.map);
  follow(board.map, main.map);
  board.map.on("mousemove", (event) => board.describe(event, 4));
  return board;
}

function captions() {
  const scenarios = state.scenarios.map(({ id, name }) => [id, name]);
  const others = [...(state.today ? [[0, "Today"]] : []), ...scenarios];
  return [
    tag(
      "div",
      {},
      menu("On the left", scenarios, state.scenario.id, (id) => look({ scenario: id })),
    ),
    tag(
      "div",
      {},
      menu("On the right", others, state.beside.id, (id) => look({ beside: id })),
    ),
  ];
}

function comparison() {
  const sides = [state.scenario, state.beside];
  const [left, right] = sides.map(({ score }) => score);
  const row = (figure) =>
    tag(
      "tr",
      { "data-figure": figure.key, title: figure.help },
      tag("th", {}, figure.label),
      sides.map(({ score }) => tag("td", {}, figureValue(figure, score))),
      tag(
        "td",
        {},
        left?.stage === right?.stage &&
          figureChange(figure, left?.values?.[figure.key], right?.values?.[figure.key]),
      ),
    );
  const faults = sides.map(({ score }) =>
    tag("td", { title: score?.faults?.join("\n") }, score?.faults?.length ?? "…"),
  );
  const lines = sides.map(({ network }) => networks.get(network).lines);
  const { changes } = state.beside;
  return tag(
    "div",
    { "data-key": "comparison" },
    tag(
      "div",
      { class: "heading" },
      button("← Back to editing", () => look({ beside: null }), { class: "link", title: "Esc" }),
    ),
    tag(
      "table",
      { class: "comparison" },
      tag(
        "tr",
        {},
        tag("td", {}),
        sides.map(({ name }) => tag("th", {}, nameText(name))),
        tag("th", {}, "Change"),
      ),
      city.figures.map(row),
      tag(
        "tr",
        {},
        tag("th", {}, "Routes"),
        lines.map((each) => tag("td", {}, routesOf(each).length)),
        tag("td", {}),
      ),
      tag("tr", {}, tag("th", {}, "Broken rules"), faults, tag("td", {})),
    ),
    tag(
      "p",
      { class: "quiet" },
      stageLabel([left, right].find((score) => score?.stage !== "timetable") ?? (left && right)),
    ),
    tag("h2", {}, "From ", nameText(state.beside.name), " to ", nameText(state.scenario.name)),
    changes.length
      ? changeList(changes, ...lines)
      : tag("p", { class: "quiet" }, "Their routes are the same."),
  );
}
