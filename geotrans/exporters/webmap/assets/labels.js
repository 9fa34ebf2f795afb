// Text on the map. A label that would cover an earlier one is left out.

function setFont(sheet, style, pixels) {
  sheet.family ??= getComputedStyle(document.body).fontFamily;
  Object.assign(sheet.pen, { font: `${style} ${pixels}px ${sheet.family}`, textAlign: "center", textBaseline: "middle" });
}

// Take the first of these centres at which a box of this size is in view and free.
function claim(sheet, centres, width, height) {
  const isFree = ([x, y]) =>
    sheet.labelled.every((b) => 2 * Math.abs(b.x - x) >= b.width + width || 2 * Math.abs(b.y - y) >= b.height + height);
  const [right, bottom] = [sheet.width - sheet.margin.x - width / 2, sheet.height - sheet.margin.y - height / 2];
  const inView = ([x, y]) => x < right && y < bottom && x > sheet.width - right && y > sheet.height - bottom;
  const centre = centres.find((each) => inView(each) && isFree(each));
  if (centre) sheet.labelled.push({ x: centre[0], y: centre[1], width, height });
  return centre;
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
function placeName(sheet, name, [x, y], weight) {
  if (sheet.labelled.some((box) => box.name === name && Math.hypot(box.x - x, box.y - y) < 160)) return;
  const text = shortened(name, 30);
  setFont(sheet, weight, 11.5);
  const width = sheet.pen.measureText(text).width + 6;
  const aside = width / 2 + 8;
  const sides = [[x + aside, y], [x - aside, y], [x, y + 16], [x, y - 16], [x + aside, y + 14], [x - aside, y + 14]];
  const centre = claim(sheet, sides, width, 15);
  if (!centre) return;
  sheet.labelled.at(-1).name = name;
  haloText(sheet.pen, text, centre, INK);
}

// A line's name in its colour, next to a point.
function placeBadge(sheet, line, [x, y], clearance) {
  const text = shortened(line.name, 8);
  setFont(sheet, 700, 11);
  const width = Math.max(18, sheet.pen.measureText(text).width + 9);
  const rows = [-clearance, clearance, -clearance - 18];
  const places = rows.flatMap((down) => [0, 1, -1].map((across) => [x + across * (width + 2), y + down]));
  const centre = claim(sheet, places, width + 1, 17);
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
