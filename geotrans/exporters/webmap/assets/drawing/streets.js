// The base map: the city's water, its streets with their names, and the lines that every network keeps.

// By road class, from motorways to footpaths: widths over a whole city and close up, and the first zoom.
const ROADS = [
  { widths: [1.8, 9], colour: "#cdd1d3", from: 0 },
  { widths: [1.4, 8], colour: "#d2d5d6", from: 0 },
  { widths: [1.0, 6], colour: "#d7dada", from: 0 },
  { widths: [0.5, 3.4], colour: "#dddfde", from: 0 },
  { widths: [0.3, 1.6], colour: "#e3e4e2", from: 13 },
  { widths: [0.2, 0.9], colour: "#e4e5e1", from: 14.5 },
];
const KEPT_COLOUR = "#9aa5b1";
const FIXED_COLOUR = "#6f7a85";

function paintWater(sheet, { water, waterColour }) {
  sheet.pen.fillStyle = waterColour;
  sheet.pen.fill(pathOf(sheet.visible(water)), "evenodd");
}

function paintStreets(sheet, { streets }) {
  for (let kind = ROADS.length - 1; kind >= 0; kind--) {
    const { widths, colour, from } = ROADS[kind];
    if (sheet.zoom < from) continue;
    const shapes = streets.shapes.filter((_, i) => streets.classes[i] === kind);
    sheet.stroke(sheet.visible(shapes), colour, widths[0] * (widths[1] / widths[0]) ** sheet.sized(0, 1));
  }
}

function paintFixedLines(sheet, { fixed, kept }) {
  sheet.stroke(sheet.visible(kept), KEPT_COLOUR, sheet.sized(0.8, 2));
  const paths = sheet.visible(fixed);
  sheet.stroke(paths, FIXED_COLOUR, sheet.sized(3, 5));
  sheet.stroke(paths, "#fff", sheet.sized(1.2, 2.4), [5, 8]);
}

// Each name once, along a stretch of its street that is long and straight enough. Main roads come first.
// A stretch that lies beneath something on the sheet above is passed over.
function paintStreetNames(sheet, above, { streets }) {
  if (sheet.zoom < 14.5) return;
  const { pen } = sheet;
  const named = new Set([""]);
  const order = [...streets.names.keys()].filter(
    (i) => streets.classes[i] <= 3 && sheet.sees(streets.shapes[i].box),
  );
  setFont(sheet, 400, 10.5);
  for (const i of order.sort((a, b) => streets.classes[a] - streets.classes[b])) {
    const name = streets.names[i];
    if (named.has(name)) continue;
    const path = sheet.pixels(streets.shapes[i].points);
    const [dx, dy] = [path.at(-2) - path[0], path.at(-1) - path[1]];
    const middle = { x: path[0] + dx / 2, y: path[1] + dy / 2 };
    const width = pen.measureText(name).width;
    if (Math.hypot(dx, dy) < 0.5 * width || distanceTo(path, middle) > 3) continue;
    if (above.inkUnder([middle.x, middle.y], 12, 12)) continue;
    const angle = Math.atan(dy / dx);
    const extent = [Math.cos(angle), Math.sin(angle)].map((share) => Math.abs(share) * width + 16);
    if (!claim(sheet, [[middle.x, middle.y]], ...extent)) continue;
    named.add(name);
    pen.save();
    pen.translate(middle.x, middle.y);
    pen.rotate(angle);
    haloText(pen, name, [0, 0], "#7b848c");
    pen.restore();
  }
}
