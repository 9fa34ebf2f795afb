// The layers that show a network: by route, by frequency and by load.

const WIDEST_LOAD = 11;

function networkLayer(view, name, title, network) {
  const { content } = view;
  const stripes = [...new Set(network.lines.map(({ colour }) => colour))]
    .slice(0, 3)
    .map((colour, i) => `${colour} ${3 * i}px ${3 * i + 3}px`);
  const track = `repeating-linear-gradient(90deg, ${FIXED_COLOUR} 0 6px, #dfe2e5 6px 11px)`;
  const doubtful = network.turns?.some(({ mapped }) => !mapped);
  return {
    name,
    title,
    network,
    tab: name === "Today" ? "Today's routes" : "Routes",
    over(sheet, chosen) {
      paintTurns(sheet, network, chosen);
      paintNetwork(sheet, content, network, chosen);
    },
    click: (target) => (!target || target.line) && view.chooseLine(target?.line ?? null),
    legend: () => [
      lineKey(`linear-gradient(${stripes})`, 3 * stripes.length, "Bus routes, one colour each"),
      content.kept.length > 0 && lineKey(KEPT_COLOUR, 1.5, "Buses that stay as they are"),
      content.fixed.length > 0 && lineKey(track, 4, "Rail, tram or ferry"),
      discKey("#fff", INK, 5, "Stop"),
      doubtful && discKey("#fff", WARNING_COLOUR, 7, "No mapped way to turn"),
      remark("Choose a route to see its stops and loads."),
    ],
  };
}

// The loops by which buses turn round, and a ring where the streets show none.
function paintTurns(sheet, { turns = [], lines }, chosen) {
  for (const { line, xy, mapped } of turns.filter((turn) => !chosen || lines[turn.line] === chosen)) {
    const [path, title] = [sheet.pixels(xy), `Route ${lines[line].name} turns here`];
    if (mapped) sheet.stroke([path], lines[line].colour, sheet.sized(0.8, 2));
    else sheet.disc(path, sheet.sized(6, 12), "#ffffff80", WARNING_COLOUR, 1.5);
    sheet.targets.push({ path, reach: mapped ? 1 : 8, text: [title, mapped ? "" : "Check that there is room."] });
  }
}

function frequencyLayer({ content, plan, today, state, update }) {
  const side = today?.frequency && state.side === "Today" ? "Today" : "Plan";
  const network = side === "Today" ? today : plan;
  const { routes, headways, ranks } = network.frequency;
  return {
    name: "Frequency",
    title: "Minutes between buses",
    network,
    tab: side === "Today" ? "Today's routes" : "Routes",
    over(sheet) {
      const width = ranks.length < 1500 ? sheet.sized(2.2, 4.5) : sheet.sized(0.9, 3.2);
      network.frequency.shapes ??= polylines(network.frequency);
      network.frequency.shapes.forEach(({ box, points }, i) => {
        if (!sheet.sees(box)) return;
        const [path, { colour, size }] = [sheet.pixels(points), content.frequencyLooks[ranks[i]]];
        const text = [`Route ${routes[i]}`, `Every ${brief(headways[i])} min here`];
        sheet.stroke([path], colour, width * size);
        sheet.targets.push({ path, reach: (width * size) / 2, text });
      });
    },
    legend: () => [
      today?.frequency && switcher(["Today", "Plan"], side, (side) => update({ side })),
      content.frequencyLooks.map(({ colour, size, label }) => lineKey(colour, 3 * size, label)),
      remark("The most frequent route on each street."),
    ],
  };
}

function loadLayer(content, { shapes, ends, riders }) {
  const most = largest(riders);
  const width = (value) => Math.max(0.7, (WIDEST_LOAD * value) / (most || 1));
  return {
    name: "Loads",
    title: "Riders an hour",
    over(sheet) {
      shapes.forEach((shape, i) => {
        if (!sheet.sees(shape.box)) return;
        const [pixels, band, points] = [sheet.pixels(shape.points), width(riders[i]), []];
        for (let k = 0; k < pixels.length; k += 2) points.push([pixels[k], pixels[k + 1], -band / 2 - 0.2]);
        const path = shifted(points);
        const [from, to] = ends[i].map((stop) => content.stops.names[stop]);
        sheet.stroke([path], content.loadColour, band);
        sheet.targets.push({
          path,
          reach: band / 2,
          text: [`${from} to ${to}`, `${brief(riders[i])} riders an hour`],
        });
      });
      if (content.stops.ids) paintStops(sheet, content, []);
    },
    legend: () => [
      scaleSteps(most, 3).map((value) => lineKey(content.loadColour, width(value), brief(value))),
      remark("All planned routes together, a band for each direction."),
    ],
  };
}
