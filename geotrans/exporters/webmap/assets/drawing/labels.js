// Text on the map. A label that would cover an earlier one is left out.

function setFont(sheet, style, pixels) {
  sheet.family ??= getComputedStyle(document.body).fontFamily;
  Object.assign(sheet.pen, {
    font: `${style} ${pixels}px ${sheet.family}`,
    textAlign: "center",
    textBaseline: "middle",
  });
}

// Of the centres at which a box of this size is in view and free, take the first that hides least of the routes.
function claim(sheet, centres, width, height, mostHidden = Infinity) {
  const isFree = ([x, y]) =>
    sheet.labelled.every(
      (b) => 2 * Math.abs(b.x - x) >= b.width + width || 2 * Math.abs(b.y - y) >= b.height + height,
    );
  const [right, bottom] = [
    sheet.width - sheet.margin.x - width / 2,
    sheet.height - sheet.margin.y - height / 2,
  ];
  const inView = ([x, y]) => x < right && y < bottom && x > sheet.width - right && y > sheet.height - bottom;
  const free = centres.filter((each) => inView(each) && isFree(each));
  const hidden = free.map((each) => sheet.inkUnder(each, width, height));
  const centre = free[hidden.indexOf(Math.min(mostHidden, ...hidden))];
  if (centre) sheet.labelled.push({ x: centre[0], y: centre[1], width, height });
  return centre;
}

// Keep labels from under the controls that float on the map.
function claimControls(sheet) {
  const origin = sheet.map.getContainer().getBoundingClientRect();
  for (const control of document.querySelectorAll("#layers, .leaflet-control")) {
    const { x, y, width, height } = control.getBoundingClientRect();
    const corner = sheet.margin.add([x - origin.x, y - origin.y]);
    sheet.labelled.push({ x: corner.x + width / 2, y: corner.y + height / 2, width, height });
  }
}

function shortened(text, most) {
  const characters = [...text];
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : text;
}

function haloText(pen, text, [x, y], colour) {
  Object.assign(pen, { strokeStyle: PAPER, lineWidth: 3.5, fillStyle: colour });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

// A name beside a point, on whichever side has room, unless that name already stands nearby.
function placeName(sheet, name, [x, y], weight, mostHidden) {
  if (sheet.labelled.some((box) => box.name === name && Math.hypot(box.x - x, box.y - y) < 160)) return;
  const rows = wrapped(shortened(name, 48));
  setFont(sheet, weight, 11.5);
  const [width, height] = [
    largest(rows.map((row) => sheet.pen.measureText(row).width)) + 4,
    13 * rows.length,
  ];
  const [across, down] = [width / 2 + 8, height / 2 + 8];
  const sides = [
    [1, 0],
    [-1, 0],
    [0, 1],
    [0, -1],
    [0.9, 0.9],
    [-0.9, 0.9],
    [0.9, -0.9],
    [-0.9, -0.9],
    [1.15, -1],
    [-1.15, -1],
  ];
  const centre = claim(
    sheet,
    sides.map(([dx, dy]) => [x + dx * across, y + dy * down]),
    width,
    height,
    mostHidden,
  );
  if (!centre) return;
  sheet.labelled.at(-1).name = name;
  rows.forEach((row, i) => haloText(sheet.pen, row, [centre[0], centre[1] - height / 2 + 13 * i + 7], INK));
}

// A long name in two rows, broken after a slash or else at the space nearest its middle.
function wrapped(text) {
  const spaces = [...text.matchAll(text.includes("/ ") ? /(?<=\/) /g : / /g)].map(({ index }) => index);
  if (text.length <= 22 || !spaces.length) return [text];
  const [cut] = spaces.sort((a, b) => Math.abs(2 * a - text.length) - Math.abs(2 * b - text.length));
  return [text.slice(0, cut), text.slice(cut + 1)];
}

function placeNumber(sheet, id, centre) {
  setFont(sheet, 600, 12);
  sheet.pen.fillStyle = INK;
  sheet.pen.fillText(id, centre[0], centre[1] + 0.5);
  claim(sheet, [centre], 22, 18);
}

// A line's name in its colour, next to a point.
function placeBadge(sheet, line, [x, y], clearance) {
  const text = shortened(line.name, 8);
  setFont(sheet, 700, 11);
  const width = Math.max(18, sheet.pen.measureText(text).width + 9);
  const aside = width / 2 + clearance - 8;
  const near = [
    [0, -clearance],
    [0, clearance],
    [aside, 0],
    [-aside, 0],
  ];
  const far = [-clearance, clearance, -clearance - 18].flatMap((down) =>
    [0, 1, -1].map((n) => [n * (width + 2), down]),
  );
  const tryAt = (offsets) =>
    claim(
      sheet,
      offsets.map(([dx, dy]) => [x + dx, y + dy]),
      width + 1,
      17,
    );
  const centre = tryAt(near) ?? tryAt(far);
  if (!centre) return;
  const { pen } = sheet;
  Object.assign(pen, { fillStyle: line.colour, strokeStyle: "#fff", lineWidth: 2 });
  pen.beginPath();
  pen.roundRect(centre[0] - width / 2, centre[1] - 8, width, 16, 4);
  pen.stroke();
  pen.fill();
  pen.fillStyle = line.textColour;
  pen.fillText(text, centre[0], centre[1] + 0.5);
  sheet.targets.push({ path: centre, reach: width / 2, line, text: lineTip(line) });
}
