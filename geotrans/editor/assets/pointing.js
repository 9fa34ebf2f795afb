// What the pointer does on the map: choose a route, drag it or its ends, and ask about a stop.

const SLACK_PIXELS = 12;
const DRAG_PIXELS = 5;
const HANDLE_PIXELS = 9;
const STOPS_FROM_ZOOM = 12.5;
const TERMINAL_HINT = "A bus can turn at the dark stops.";

class Pointing {
  constructor(board) {
    const { map } = board;
    Object.assign(this, { board, map, drawing: null, drag: null, shown: null, hover: null, lit: [] });
    this.previews = new Previews((answer) => this.showPreview(answer));
    this.popup = L.popup({
      closeButton: false,
      className: "stop-menu",
      offset: [0, 0],
      autoPanPaddingTopLeft: [12, 96],
    });
    map.getContainer().addEventListener("pointerdown", (event) => this.press(event), true);
    addEventListener("pointermove", (event) => this.drag && this.pull(event));
    addEventListener("pointerup", () => this.drag && this.release());
    addEventListener("pointercancel", () => this.drag && this.cancel());
    map.on("painted", () => this.paint());
    map.on("mousemove", (event) => !this.drag && this.move(event));
    map.on("mouseout", () => this.drawing?.rest());
    map.on("click", (event) => this.click(event));
  }

  draw() {
    chooseLine(null);
    this.drawing = new Drawing(this);
    render();
  }

  // Give up whatever is under way, and say whether anything was.
  cancel() {
    const busy = Boolean(this.drawing || this.drag?.moved || this.popup.isOpen());
    this.justDragged ||= Boolean(this.drag?.moved);
    this.previews.cancel();
    this.popup.close();
    this.board.tooltip.close();
    this.map.dragging.enable();
    Object.assign(this, { drawing: null, drag: null, shown: null, hover: null, lit: [] });
    this.paint();
    if (busy) render();
    return busy;
  }

  hint() {
    if (this.drawing) return this.drawing.hint();
    const passive = (text) => tag("p", { class: "passive" }, text);
    if (this.choosesAnEnd()) return passive(TERMINAL_HINT);
    if (shownOffer()) return passive("This is the optimiser's offer. Nothing changes until you accept it.");
    if (!shownLines().length) return passive("Press N to draw a route.");
    if (!chosenLine()) return passive("Click a route to change it, or press N to draw a new one.");
    const ends = isLoop(chosenLine()) ? "" : ", or an end to extend or trim it";
    return passive(`Drag the route to another street${ends}. Click a stop to add or drop it.`);
  }

  choosesAnEnd() {
    return Boolean(this.drawing || (this.drag?.moved && this.drag.grip.kind === "move_end"));
  }

  pointOut(lines) {
    Object.assign(this, { lit: lines }).paint();
  }

  // A place as the server takes it: Web Mercator, with the metres that a few pixels cover.
  place(latlng) {
    const { x, y } = MERCATOR.project(latlng);
    return { x, y, slack: (SLACK_PIXELS / this.board.top.scale) * Math.cos((latlng.lat * Math.PI) / 180) };
  }

  // The part of the chosen line at a point of the map: an end, or its path.
  gripAt(containerPoint) {
    const [line, { top }] = [chosenLine(), this.board];
    if (!line || this.drawing) return null;
    const point = containerPoint.add(top.margin);
    const end = this.handles(line).findIndex((centre) => distanceTo(centre, point) <= HANDLE_PIXELS + 3);
    if (end >= 0) return { kind: "move_end", last: end === 1 };
    const onIt = top.targets.some((target) => target.line === line && distanceTo(target.path, point) <= 8);
    return onIt
      ? { kind: "reroute", held: this.place(this.map.containerPointToLatLng(containerPoint)) }
      : null;
  }

  handles(line) {
    const platforms = line.platforms[0];
    if (isLoop(line) || !platforms) return [];
    return [platforms[0], platforms.at(-1)].map((platform) => this.board.top.place(city.platforms, platform));
  }

  // The stop at a point of the map: one of the chosen line's, or any if all are shown.
  stopAt(containerPoint) {
    const [line, { top }] = [chosenLine(), this.board];
    if (!line) return null;
    const point = containerPoint.add(top.margin);
    const own = line.patterns.flatMap((stops, way) =>
      stops.map((stop, i) => [stop, top.place(city.platforms, line.platforms[way]?.[i])]),
    );
    const others =
      top.zoom >= STOPS_FROM_ZOOM ? city.busStops.map((stop) => [stop, top.place(city.stops.xy, stop)]) : [];
    const near = [...own, ...others]
      .map(([stop, centre]) => [distanceTo(centre, point), stop])
      .filter(([gap]) => gap <= 7);
    return near.sort((a, b) => a[0] - b[0])[0]?.[1] ?? null;
  }

  press(event) {
    this.justDragged = false;
    if (event.button !== 0 || event.target.closest(".leaflet-control, .leaflet-popup")) return;
    const from = this.map.mouseEventToContainerPoint(event);
    const grip = this.gripAt(from);
    if (!grip) return;
    this.map.dragging.disable();
    this.drag = { grip, from, line: ui.line, decided: basis(), moved: false };
  }

  pull(event) {
    const { drag } = this;
    if (!drag.moved) {
      if (drag.from.distanceTo(this.map.mouseEventToContainerPoint(event)) < DRAG_PIXELS) return;
      drag.moved = true;
      patch("hint", this.hint());
    }
    this.popup.close();
    this.hover = this.map.mouseEventToLatLng(event);
    const only = event.shiftKey ? ui.direction : null;
    drag.edit = { ...drag.grip, line: drag.line, to: this.place(this.hover), only };
    this.previews.ask(drag.edit);
    this.paint();
  }

  // The preview stays until the server has answered, so that the line does not jump back and forth.
  async release() {
    const { drag } = this;
    this.drag = null;
    this.map.dragging.enable();
    if (!drag.moved) return;
    this.justDragged = true;
    this.previews.cancel();
    await edit(drag.edit, drag.decided);
    if (!this.drag && !this.drawing) this.cancel();
  }

  move(event) {
    if (this.lit.length) this.pointOut([]); // its row may have gone before the pointer left it
    if (this.drawing) return this.drawing.move(event);
    const [grip, stop] = [this.gripAt(event.containerPoint), this.stopAt(event.containerPoint)];
    let cursor = grip?.kind === "move_end" || (grip && stop === null) ? "move" : "pointer";
    if (this.popup.isOpen()) this.board.tooltip.close();
    else if (stop !== null) this.board.say(event.latlng, stopTip(city.stops.names[stop], shownLines(), stop));
    else if (grip) this.board.tooltip.close();
    else if (!this.board.describe(event, 4)?.line) cursor = "";
    this.map.getContainer().dataset.cursor = cursor;
    const hover = grip?.kind === "reroute" && stop === null ? event.latlng : null;
    if (hover || this.hover) Object.assign(this, { hover }).paint();
  }

  click(event) {
    if (this.justDragged || state.beside) return;
    if (this.drawing) return this.drawing.click(event);
    const stop = this.stopAt(event.containerPoint);
    if (stop !== null) return this.offerStop(stop, event.latlng);
    if (this.gripAt(event.containerPoint)) return;
    const point = event.containerPoint.add(this.board.top.margin);
    const lines = this.board.top.targets.filter(({ line }) => line);
    const [gap, line] =
      lines
        .map(({ path, reach, line }) => [distanceTo(path, point) - reach, line])
        .sort((a, b) => a[0] - b[0])[0] ?? [];
    const mine =
      gap <= 8 && (shownLines().includes(line) ? line : shownLines().find(({ name }) => name === line.name));
    chooseLine(mine || null);
  }

  offerStop(stop, latlng) {
    const action = ([label, kind, values]) =>
      button(label, () => {
        this.popup.close();
        editLine(kind, { stop, ...values });
      });
    const title = element("b", {}, nameText(city.stops.names[stop]));
    this.board.tooltip.close();
    this.popup
      .setLatLng(latlng)
      .setContent(element("div", {}, title, stopActions(chosenLine(), stop).map(action)));
    this.popup.openOn(this.map).getElement().querySelector("button").focus({ preventScroll: true });
  }

  showPreview(answer) {
    this.shown = answer;
    if (this.hover)
      this.board.say(this.hover, answer.words ?? [answer.impossible], answer.paths ? "" : "impossible");
    this.paint();
  }

  paint() {
    const [sheet, line] = [this.board.hand, chosenLine()];
    sheet.clear();
    if (this.drawing) this.map.getContainer().dataset.cursor = "crosshair";
    for (const lit of this.lit) paintLit(sheet, lit);
    if (!line && !this.drawing) return;
    if (this.drawing || sheet.zoom >= STOPS_FROM_ZOOM) paintOtherStops(sheet, line);
    if (this.choosesAnEnd()) paintTerminals(sheet);
    const colour = line?.colour ?? ACCENT;
    const shown = this.shown?.paths ? this.shown : this.drawing?.settled;
    if (shown) paintPreview(sheet, shown, colour);
    const at = ({ x, y }) => sheet.pixels([x, y]);
    for (const point of this.drawing?.points ?? []) sheet.disc(at(point), 5, colour, "#fff", 2);
    for (const centre of line ? this.handles(line) : []) {
      sheet.disc(centre, HANDLE_PIXELS, "#fff", INK, 2);
      sheet.disc(centre, HANDLE_PIXELS - 4.5, colour, colour, 1);
    }
    if (this.hover && line)
      sheet.disc(at(this.place(this.hover)), 6, "#fff", this.shown?.impossible ? REFUSED : INK, 2.5);
  }
}

const ACCENT = "#0b5c9e";
const REFUSED = "#c0271b";

function isLoop(line) {
  return line.patterns.length === 1 && line.patterns[0][0] === line.patterns[0].at(-1);
}

// What can be done with a stop, as [label, kind of edit, its other values].
function stopActions(line, stop) {
  const calling = line.patterns.filter((stops) => stops.includes(stop)).length;
  const isEnd = endsOf(line).includes(stop);
  const trim = (last) => [
    `End here, not at ${city.stops.names[endsOf(line)[Number(last)]]}`,
    "end_at",
    { last },
  ];
  return [
    calling < line.patterns.length && [calling ? "Call here both ways" : "Add this stop", "add_stop"],
    calling > 0 && ["Drop this stop", "drop_stop"],
    ...(calling && !isEnd && !isLoop(line) ? [trim(false), trim(true)] : []),
  ].filter(Boolean);
}

function paintLit(sheet, line) {
  const paths = centreLines(sheet, city, [line]);
  sheet.stroke(paths, "#fff", sheet.sized(12, 15));
  sheet.stroke(paths, INK, sheet.sized(7, 9));
  sheet.stroke(paths, line.colour, sheet.sized(4.5, 6.5));
}

function paintOtherStops(sheet, line) {
  const own = new Set(line?.patterns.flat());
  const radius = sheet.sized(1.4, 4);
  for (const stop of city.busStops) {
    const [x, y] = sheet.place(city.stops.xy, stop);
    if (!own.has(stop) && x > 0 && y > 0 && x < sheet.width && y < sheet.height)
      sheet.disc([x, y], radius, "#fff", "#7d8893", 1.2);
  }
}

function paintTerminals(sheet) {
  for (const stop of city.terminals)
    sheet.disc(sheet.place(city.stops.xy, stop), sheet.sized(2.2, 5), "#4a5663", "#fff", 1);
}

// The stretches that an edit would add, and those that it would take away, which are washed out.
function paintPreview(sheet, { paths, lost, stops }, colour) {
  const pixels = sheet.visible(paths);
  sheet.stroke(sheet.visible(lost), "#ffffffc8", sheet.sized(7, 9));
  sheet.stroke(pixels, INK, sheet.sized(7, 9));
  sheet.stroke(pixels, colour, sheet.sized(4.5, 6.5));
  for (const stop of stops)
    sheet.disc(sheet.place(city.stops.xy, stop), sheet.sized(2.5, 4.2), "#fff", INK, 1.3);
}
