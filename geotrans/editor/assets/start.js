// What is chosen in this tab, and keeping the page in step with that and with the server.

const ui = {
  scenario: null,
  beside: null, // the scenario that it is compared with; 0 is today's network
  line: null, // the position of the chosen line
  direction: 0,
  tab: "Stops",
  filter: "",
  unit: "headway",
  layers: { gains: true, today: false, demand: false },
  message: null,
  noticesRead: false,
  exportSeen: null,
};
const boards = {};

async function start() {
  Object.assign(city, unpackContent(await (await fetch(address("city"))).json()));
  document.title = `${city.name}: geotrans editor`;
  const [scenario, ...place] = location.hash.slice(1).split("/").map(parseFloat);
  ui.scenario = Number.isInteger(scenario) ? scenario : null;
  boards.main = new Board("map");
  receive((await post("state", { view: view() })).state);
  ui.exportSeen = state.export.status === "running" ? null : state.export.number;
  boards.pointer = new Pointing(boards.main);
  render();
  boards.main.map.invalidateSize({ pan: false }); // the figures have taken their room
  if (place.length === 3 && place.every(Number.isFinite))
    boards.main.map.setView(place.slice(1), place[0], { animate: false });
  else boards.main.fit(shownLines());
  boards.main.map.on("moveend", keepPlace);
  keepPlace();
  addEventListener("keydown", pressKey);
  addEventListener("beforeunload", (event) => link.waiting && event.preventDefault());
  document.addEventListener("visibilitychange", listen);
  listen();
  document.body.dataset.ready = "true";
}

// The address holds the scenario and the view, so that a reload comes back to them.
function keepPlace() {
  const { map } = boards.main;
  const { lat, lng } = map.getCenter();
  history.replaceState(
    null,
    "",
    `#${ui.scenario}/${map.getZoom().toFixed(2)}/${lat.toFixed(6)}/${lng.toFixed(6)}`,
  );
}

function update(changes) {
  Object.assign(ui, changes);
  render();
}

function render() {
  renderBar();
  patch("details", state.beside ? comparison() : chosenLine() ? routeForm(chosenLine()) : routeList());
  patch("faults", !state.beside && faultList());
  patch("advice", !state.beside && adviceCard());
  patch("figures", !state.beside && figureStrip());
  patch("messages", messages());
  renderMaps();
}

function shownLines() {
  return networks.get(state.scenario.network).lines;
}

function chosenLine() {
  return shownLines()[ui.line] ?? null;
}

function chooseLine(line, bringIntoView) {
  boards.pointer.cancel();
  if (line?.index !== ui.line) document.getElementById("details").scrollTop = 0;
  update({ line: line?.index ?? null, direction: 0 });
  if (line && bringIntoView) boards.main.fit([line]);
}

function look(changes) {
  boards.pointer.cancel();
  Object.assign(ui, changes, { line: null });
  keepPlace();
  listen();
}

// An edit that makes or brings back a line chooses it.
async function edit(change, decided) {
  const answer = await act("edit", { edit: change }, decided);
  if (answer && ["draw", "copy", "restore"].includes(change.kind)) chooseLine(shownLines()[answer.line]);
  return answer;
}

function editLine(kind, values = {}, line = chosenLine()) {
  return edit({ kind, line: line.index, ...values });
}

async function deleteRoute(branch) {
  const { name } = chosenLine();
  if (await editLine("delete", { branch }))
    inform(`${branch ? "A branch of route" : "Route"} ${name} was deleted.`, { undoable: true });
}

function pressKey(event) {
  const [key, command] = [event.key.toLowerCase(), event.ctrlKey || event.metaKey];
  if (event.target.typing || document.querySelector("dialog[open]") || state.beside) {
    if (key === "escape" && state.beside) look({ beside: null });
    return;
  }
  if (!command && event.target.matches("input, select")) return;
  const { pointer } = boards;
  const line = chosenLine();
  const undo = () => (pointer.drawing ? pointer.drawing.takeBack() : act("undo"));
  const actions = command
    ? { z: event.shiftKey ? () => act("redo") : undo, y: () => act("redo") }
    : pointer.drawing
      ? {
          enter: () => pointer.drawing.finish(),
          backspace: undo,
          delete: undo,
          escape: () => pointer.cancel(),
        }
      : {
          n: () => pointer.draw(),
          "?": showHelp,
          escape: () => pointer.cancel() || chooseLine(null),
          delete: line && (() => deleteRoute(false)),
          backspace: line && (() => deleteRoute(false)),
          l: line && (() => toggleLock(line)),
          f2: line && (() => document.querySelector("input.badge").select()),
        };
  if (!Object.hasOwn(actions, key) || !actions[key] || event.altKey) return;
  event.preventDefault();
  actions[key]();
}
