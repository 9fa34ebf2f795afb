// Painting a network: lines side by side, their stops, and names at their ends.

const MOST_NUMBERED_STOPS = 40;

function lineTip(line) {
  const service = line.headway_minutes ? `Every ${brief(line.headway_minutes)} min, ` : "";
  return [`${line.name}: ${line.longName}`, `${service}${brief(line.boardings)} boardings an hour`];
}

// Lines get thinner where more would share a street than the map has room for.
function laneWidth(sheet, content, lines) {
  const lanes = lines.flatMap((line) => line.strokes.flatMap((stroke) => stroke.lanes.map(Math.abs)));
  const crowd = 1 + (lanes.sort((a, b) => a - b)[Math.floor(0.95 * lanes.length)] ?? 0);
  const [usual, room] = content.stops.ids ? [5, sheet.sized(12, 60)] : [sheet.sized(2.8, 5.5), sheet.sized(11, 44)];
  return Math.max(1, Math.min(usual, room / crowd));
}

function paintNetwork(sheet, content, { lines }, chosen) {
  const width = laneWidth(sheet, content, lines);
  const draw = (line, strokes) => ({ line, paths: strokes.flatMap((each) => ribbons(sheet, content.edges, each, width)) });
  const standsOut = ({ steps, lanes }) => {
    const [west, south, east, north] = boxOf(steps.flatMap((step) => content.edges[step >> 1].box));
    return Math.hypot(east - west, north - south) * sheet.scale > 12 + 2 * width * largest(lanes.map(Math.abs));
  };
  // Where a line's directions part, the lesser way goes beneath the trunks, and only if it is more than a blot.
  const branches = lines.map((line) => draw(line, line.strokes.slice(1).filter(standsOut)));
  const drawn = [...branches, ...lines.map((line) => draw(line, line.strokes.slice(0, 1)))];
  sheet.pen.globalAlpha = chosen ? 0.2 : 1;
  sheet.stroke(drawn.flatMap(({ paths }) => paths), "#fff", width + 2);
  for (const { line, paths } of drawn) {
    sheet.stroke(paths, line.colour, width > 3 ? width - 0.6 : width);
    for (const path of paths) sheet.targets.push({ path, reach: width / 2, line, text: lineTip(line) });
  }
  sheet.pen.globalAlpha = 1;
  if (chosen) paintChosen(sheet, content, chosen);
  paintStops(sheet, content, chosen ? [chosen] : lines, chosen);
}

// The chosen line leaves its lane, and shows the very streets that it takes in each direction.
function paintChosen(sheet, content, line) {
  const paths = centreLines(sheet, content, [line]);
  sheet.stroke(paths, "#fff", sheet.sized(9, 12));
  sheet.stroke(paths, line.colour, sheet.sized(5, 7));
  for (const path of paths) sheet.targets.push({ path, reach: 4, line, text: lineTip(line) });
}

function centreLines(sheet, content, lines) {
  return lines.flatMap((line) => line.ways.flatMap((way) => ribbons(sheet, content.edges, way, 0)));
}

function paintStops(sheet, content, lines, chosen) {
  const { xy, ids, names } = content.stops;
  const endsOf = (line) => [line.patterns[0][0], line.patterns[0].at(-1)];
  const ends = new Set(lines.flatMap(endsOf));
  const served = new Set(lines.flatMap((line) => line.patterns.flat()));
  const numbered = ids && ids.length <= MOST_NUMBERED_STOPS && ids.every((id) => id.length <= 3);
  for (const stop of ids ? ids.keys() : chosen || sheet.zoom >= 14 ? served : ends) {
    const centre = sheet.place(xy, stop);
    const radius = numbered ? 12 : (ends.has(stop) ? 1.4 : 1) * sheet.sized(2.4, 4);
    sheet.disc(centre, radius, "#fff", served.has(stop) ? INK : "#aab1b7", ends.has(stop) ? 1.7 : 1.2);
    sheet.targets.push({ path: centre, reach: radius, text: stopTip(names[stop], lines, stop) });
    if (!numbered) continue;
    setFont(sheet, 600, 12);
    sheet.pen.fillStyle = INK;
    sheet.pen.fillText(ids[stop], centre[0], centre[1] + 0.5);
    claim(sheet, [centre], 22, 18);
  }
  const badged = new Set();
  for (const line of lines.length <= 60 || sheet.zoom >= 14 ? lines : []) {
    for (const stop of endsOf(line).filter((end) => !badged.has(`${end} ${line.name}`))) {
      badged.add(`${stop} ${line.name}`);
      placeBadge(sheet, line, sheet.place(xy, stop), numbered ? 24 : 15);
    }
  }
  if (numbered || (ids && !chosen)) return;
  const roomy = chosen || sheet.zoom >= 13.5 || sheet.width * sheet.height > 25000 * ends.size;
  for (const stop of roomy ? ends : []) placeName(sheet, names[stop], sheet.place(xy, stop), 600);
  for (const stop of chosen || sheet.zoom >= 16 ? served : []) placeName(sheet, names[stop], sheet.place(xy, stop), 400);
}

function stopTip(name, lines, stop) {
  const calling = lines.filter((line) => line.patterns.some((stops) => stops.includes(stop)));
  const routes = [...new Set(calling.map((line) => line.name))];
  return [name, routes.length ? `Route${routes.length > 1 ? "s" : ""} ${routes.join(", ")}` : ""];
}
