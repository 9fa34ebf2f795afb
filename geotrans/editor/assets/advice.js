// The optimiser: asking it, its progress, and what it offers, to accept or reject.

function advise(task, values = {}) {
  if (task !== "route") chooseLine(null);
  return act("advise", { task, ...values });
}

function isSearching() {
  return state.advice?.status === "running";
}

// The offer that the map and the figures show in place of the scenario, unless a route is being worked on.
function shownOffer() {
  const { advice } = state;
  const ready = advice?.status === "ready" && advice.scenario === state.scenario.id;
  return ready && !state.beside && ui.line === null && !boards.pointer.drawing ? advice : null;
}

// An offer takes the map only from a planner who is waiting for it.
function introduceOffer(advice) {
  if (boards.pointer.drag || document.activeElement.typing) return;
  if (advice.route === chosenLine()?.name) chooseLine(null);
  const changed = ({ name }) => advice.changes.some((change) => change.name === name);
  if (shownOffer())
    boards.main.reveal([...networks.get(advice.network).lines, ...shownLines()].filter(changed));
}

// After an offer for one route, work on that route goes on.
async function settleOffer(action, { number, route }) {
  boards.pointer.pointOut([]);
  if ((await act(action, { number })) && route !== null && ui.line === null)
    chooseLine(shownLines().find(({ name }) => name === route));
}

function adviceCard() {
  const { advice } = state;
  if (!advice || (advice.scenario !== state.scenario.id && !isSearching())) return adviceTasks();
  const heading = tag("h2", {}, advice.title);
  if (isSearching()) {
    const bar = tag("progress", { max: 1, value: advice.share, "aria-label": "Progress of the search" });
    const stop = button("Stop", () => act("stop"), {
      disabled: advice.stopping,
      title: "Keep the best so far",
    });
    return tag(
      "div",
      { "data-key": "running" },
      heading,
      tag("div", { class: "actions" }, bar, stop),
      tag("p", { class: "quiet" }, advice.stage),
    );
  }
  if (advice.status !== "ready")
    return tag(
      "div",
      { "data-key": "over" },
      heading,
      tag("p", {}, advice.message),
      button("Close", () => act("reject")),
    );
  return tag("div", { "data-key": "offer", class: "offer" }, heading, offerDetails(advice));
}

function adviceTasks() {
  const [routes, locked] = [routesOf(shownLines()).length, state.scenario.locked.length];
  const stuck = routes > 0 && locked === routes;
  const task = (name, label, title, disabled) => button(label, () => advise(name), { title, disabled });
  return tag(
    "div",
    { "data-key": "tasks" },
    tag(
      "h2",
      {},
      "Ask the optimiser",
      locked > 0 && tag("small", {}, `${locked} of ${routes} routes locked`),
    ),
    tag(
      "div",
      { class: "tasks" },
      task("next", "Best next change", "The one change that gains most", !routes || stuck),
      task(
        "buses",
        "Share out the buses",
        "New headways for the unlocked routes, on the same streets",
        !routes || stuck,
      ),
      task(
        "rest",
        !routes ? "Design a network" : locked ? "Improve the rest" : "Improve all routes",
        "Redesign whatever is not locked",
        stuck,
      ),
    ),
  );
}

// What accepting would do to each figure. Like is compared with like, until both have a timetable.
function offerEffects(offered, now) {
  if (!offered?.quick || !now?.quick) return offered?.error ?? now?.error ?? "Working out the figures…";
  const exact = offered.stage === "timetable" && now.stage === "timetable";
  const comparable = ({ values, quick }) => (exact ? values : { ...values, minutes: quick.minutes });
  const [after, before] = [offered, now].map(comparable);
  const row = (figure) =>
    tag(
      "div",
      {},
      figure.label,
      tag("span", {}, !exact && "≈ ", figureChange(figure, after[figure.key], before[figure.key])),
    );
  const rows = city.figures.filter((each) => shownChange(each, after[each.key], before[each.key])).map(row);
  return [tag("b", {}, "Against the network as it is now"), rows.length ? rows : "No figure moves."];
}

function offerDetails(advice) {
  return [
    changeList(advice.changes, networks.get(advice.network).lines, shownLines()),
    tag("div", { class: "effects" }, offerEffects(advice.score, state.scenario.score)),
    tag(
      "div",
      { class: "actions" },
      button("Accept", () => settleOffer("accept", advice), { class: "primary" }),
      button("Reject", () => settleOffer("reject", advice)),
      !shownOffer() && button("Show on the map", () => chooseLine(null), { class: "link" }),
    ),
  ];
}

// A click on a change brings its route into view.
function changeList(changes, after, before) {
  function row({ name, words }) {
    const lines = [...after, ...before].filter((line) => line.name === name);
    return tag(
      "li",
      pointingOut(after.includes(lines[0]) ? lines.filter((line) => after.includes(line)) : lines),
      button([routeBadge(lines[0]), tag("span", { class: "grow" }, words)], () => boards.main.fit(lines), {
        class: "change",
      }),
    );
  }
  const rank = ({ kind }) => ["added", "rerouted", "withdrawn", "retimed", "shifted"].indexOf(kind);
  const ordered = changes.toSorted(
    (a, b) => rank(a) - rank(b) || a.name.localeCompare(b.name, "en", { numeric: true }),
  );
  return tag("ul", { class: "changes" }, ordered.map(row));
}
