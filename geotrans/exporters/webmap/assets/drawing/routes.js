// Painting a network: lines side by side, their stops, and names at their ends.

const MOST_NUMBERED_STOPS = 40;
const PIXELS_FOR_A_BADGED_ROUTE = 30000;

function lineTip(line) {
  const service = line.headway_minutes ? `Every ${brief(line.headway_minutes)} min, ` : "";
  return [`${line.name}: ${line.longName}`, `${service}${brief(line.boardings)} boardings an hour`];
}

// Lines get thinner where more would share a street than the map has room for.
function laneWidth(sheet, content, lines) {
  const lanes = lines.flatMap((line) => line.strokes.flatMap((stroke) => stroke.lanes.map(Math.abs)));
  const crowd = 1 + (lanes.sort((a, b) => a - b)[Math.floor(0.95 * lanes.length)] ?? 0);
  const [usual, room] = content.stops.ids
    ? [5, sheet.sized(12, 60)]
    : [sheet.sized(2.8, 5.5), sheet.sized(11, 44)];
  return Math.max(1, Math.min(usual, room / crowd));
}

function paintNetwork(sheet, content, { lines }, chosen) {
  const width = laneWidth(sheet, content, lines);
  const draw = (line, strokes) => ({
    line,
    paths: strokes.flatMap((each) => ribbons(sheet, content.edges, each, width)),
  });
  const laneMetres = (width / sheet.scale) * Math.cos((sheet.map.getCenter().lat * Math.PI) / 180);
  const standsOut = ({ gap, lanes }) => gap > laneMetres * (2 + largest(lanes.map(Math.abs)));
  // Where a line's directions part, the second way goes beneath the trunks, once it lies clear of its own.
  const branches = lines.map((line) => draw(line, line.strokes.slice(1).filter(standsOut)));
  const drawn = [...branches, ...lines.map((line) => draw(line, line.strokes.slice(0, 1)))];
  sheet.pen.globalAlpha = chosen ? 0.2 : 1;
  sheet.stroke(
    drawn.flatMap(({ paths }) => paths),
    "#fff",
    width + 2,
  );
  for (const { line, paths } of drawn) {
    sheet.stroke(paths, line.colour, width > 3 ? width - 0.6 : width);
    for (const path of paths) sheet.targets.push({ path, reach: width / 2, line, text: lineTip(line) });
  }
  sheet.pen.globalAlpha = 1;
  if (chosen) paintChosen(sheet, content, chosen);
  else for (const { paths } of drawn) paths.forEach((path) => sheet.ink(path));
  paintStops(sheet, content, chosen ? [chosen] : lines, chosen);
}

// The chosen line leaves its lane, and shows the very streets that it takes in each direction.
// The other branches of its route are drawn thinner.
function paintChosen(sheet, content, line) {
  for (const sibling of line.siblings ?? []) {
    const paths = centreLines(sheet, content, [sibling]);
    sheet.stroke(paths, sibling.colour, sheet.sized(2, 3.5));
    for (const path of paths) sheet.targets.push({ path, reach: 2, line: sibling, text: lineTip(sibling) });
  }
  const paths = centreLines(sheet, content, [line]);
  sheet.stroke(paths, "#fff", sheet.sized(9, 12));
  sheet.stroke(paths, line.colour, sheet.sized(5, 7));
  paths.forEach((path) => sheet.ink(path));
  for (const path of paths) sheet.targets.push({ path, reach: 4, line, text: lineTip(line) });
}

function centreLines(sheet, content, lines) {
  return lines.flatMap((line) => line.ways.flatMap((way) => ribbons(sheet, content.edges, way, 0)));
}

function endsOf(line) {
  return [line.patterns[0][0], line.patterns[0].at(-1)];
}

// A benchmark's stops are all drawn. A city's are drawn close up or along a chosen line, and else only the ends.
function paintStops(sheet, content, lines, chosen) {
  const { ids, names } = content.stops;
  const places = stopPlaces(sheet, content, lines);
  const place = (stop) => places(stop)[0];
  const ends = new Set(lines.flatMap(endsOf));
  const served = new Set(lines.flatMap((line) => line.patterns.flat()));
  const numbered = ids && ids.length <= MOST_NUMBERED_STOPS && ids.every((id) => id.length <= 3);
  for (const stop of ids ? ids.keys() : chosen || sheet.zoom >= 13.4 ? served : ends) {
    const radius = numbered ? 12 : (ends.has(stop) ? 1.4 : 1) * sheet.sized(chosen || ids ? 3 : 1.8, 4.2);
    for (const centre of places(stop)) {
      sheet.disc(centre, radius, "#fff", served.has(stop) ? INK : "#8b949c", ends.has(stop) ? 1.7 : 1.2);
      sheet.targets.push({ path: centre, reach: radius, text: stopTip(names[stop], lines, stop) });
    }
    if (numbered) placeNumber(sheet, ids[stop], place(stop));
    else if (ends.has(stop)) claim(sheet, [place(stop)], 8, 8);
  }
  paintBadges(sheet, place, lines, numbered ? 24 : 15);
  if (numbered || (ids && !chosen)) return;
  const name = (weight, mostHidden) => (stop) =>
    placeName(sheet, names[stop], place(stop), weight, mostHidden);
  ends.forEach(name(600, chosen || ends.size <= 16 ? Infinity : 6));
  if (chosen || sheet.zoom >= 15.5) served.forEach(name(400, 8));
}

// Where to draw a stop: at each platform in use, or just once where they would touch.
function stopPlaces(sheet, content, lines) {
  const found = new Map();
  for (const { patterns, platforms } of lines) {
    patterns.forEach((stops, direction) =>
      platforms[direction]?.forEach((platform, i) => {
        const [known, [x, y]] = [found.get(stops[i]) ?? [], sheet.place(content.platforms, platform)];
        if (known.every((other) => Math.hypot(other[0] - x, other[1] - y) > 14))
          found.set(stops[i], [...known, [x, y]]);
      }),
    );
  }
  return (stop) => found.get(stop) ?? [sheet.place(content.stops.xy, stop)];
}

function paintBadges(sheet, place, lines, clearance) {
  if (
    new Set(lines.map((line) => line.name)).size * PIXELS_FOR_A_BADGED_ROUTE > sheet.width * sheet.height &&
    sheet.zoom < 14
  )
    return;
  const badges = new Map(
    lines.flatMap((line) => endsOf(line).map((stop) => [`${stop} ${line.name}`, [line, stop]])),
  );
  for (const [line, stop] of badges.values()) placeBadge(sheet, line, place(stop), clearance);
}

function stopTip(name, lines, stop) {
  const calling = lines.filter((line) => line.patterns.some((stops) => stops.includes(stop)));
  const routes = [...new Set(calling.map((line) => line.name))];
  return [name, routes.length ? `Route${routes.length > 1 ? "s" : ""} ${routes.join(", ")}` : ""];
}
