// What is chosen, and keeping the map and the panel in step with it.

async function readContent() {
  const text = atob(document.getElementById("content").textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const content = await new Response(
    new Response(bytes).body.pipeThrough(new DecompressionStream("gzip")),
  ).json();
  return unpackContent(content);
}

async function start(map) {
  const content = await readContent();
  const today = content.today && unpackNetwork(content, content.today);
  const state = { plan: content.chosen, layer: "Plan", tab: "Routes", line: null, direction: 0 };
  const stage = new Stage(map, content, (line) => line !== state.line && chooseLine(line));
  const markPlan = showCurve(content, (plan) =>
    update({ plan, line: null, layer: state.layer.replace("Today", "Plan") }),
  );
  const currentPlan = () => unpackNetwork(content, content.plans[state.plan]);

  function update(changes, bringIntoView) {
    Object.assign(state, changes);
    const layers = layersOf(content, currentPlan(), today);
    const layer = layers.find(({ name }) => name === state.layer) ?? layers[0];
    show(
      "layers",
      layers.map(({ name }) => choice(name, name === layer.name, () => update({ layer: name, line: null }))),
    );
    stage.display(layer, state.line, bringIntoView);
    markPlan(state.plan);
    updatePanel();
  }

  function updatePanel(changes) {
    Object.assign(state, changes);
    const { metrics, lines } = currentPlan();
    const actions = {
      back: () => chooseLine(null, shownLines()),
      turn: (direction) => updatePanel({ direction }),
    };
    const shownLines = () => (state.layer === "Today" ? today.lines : lines);
    const tabs = {
      Routes: () =>
        state.line
          ? routeDetails(content, state.line, state.direction, actions)
          : routeList(shownLines(), (line) => chooseLine(line, [line])),
      Figures: () => figureTable(content, metrics),
      Assumptions: () => assumptionList(content),
    };
    const label = (tab) => (tab === "Routes" && state.layer === "Today" ? "Today's routes" : tab);
    show("headline", headline(content, metrics));
    show("faults", faultList(metrics));
    show(
      "tabs",
      Object.keys(tabs).map((tab) => choice(label(tab), tab === state.tab, () => updatePanel({ tab }))),
    );
    show("details", tabs[state.tab]());
  }

  function chooseLine(line, bringIntoView) {
    update(
      { line, direction: 0, tab: "Routes", layer: state.layer === "Today" ? "Today" : "Plan" },
      bringIntoView,
    );
    if (!line) return;
    const panel = document.getElementById("panel");
    const top = document.getElementById("details").offsetTop - document.getElementById("tabs").offsetHeight;
    if (panel.scrollTop > top || top > panel.clientHeight / 2) panel.scrollTop = top;
  }

  addEventListener("keydown", ({ key }) => key === "Escape" && state.line && chooseLine(null));
  show("name", nameText(content.name));
  show("subtitle", content.subtitle);
  document.getElementById("unsupported").remove();
  update({}, [...currentPlan().lines, ...(today?.lines ?? [])]);
  document.body.dataset.ready = "true";
}
