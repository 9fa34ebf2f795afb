// The layers to switch between. Each may paint `under` the streets and `over` them, and has a legend.

const WIDEST_LOAD = 11;
const WIDEST_FLOW = 7;
const DEMAND_FILL = "#e69f0080";
const DEMAND_RIM = "#b87c00";
const FLOW_COLOUR = "#33228880";

function layersOf(content, plan, today) {
  return [
    networkLayer(content, "Plan", "Planned routes", plan),
    today && networkLayer(content, "Today", "Today's routes", today),
    plan.links && loadLayer(content, plan.links),
    demandLayer(content),
    plan.gains && gainLayer(content, plan),
  ].filter(Boolean);
}

function networkLayer(content, name, title, network) {
  const stripes = [...new Set(network.lines.map(({ colour }) => colour))]
    .slice(0, 3)
    .map((colour, i) => `${colour} ${3 * i}px ${3 * i + 3}px`);
  const track = `repeating-linear-gradient(90deg, ${FIXED_COLOUR} 0 6px, #dfe2e5 6px 11px)`;
  return {
    name,
    title,
    network,
    over: (sheet, chosen) => paintNetwork(sheet, content, network, chosen),
    legend: () => [
      lineKey(`linear-gradient(${stripes})`, 3 * stripes.length, "Bus routes, one colour each"),
      content.kept.length > 0 && lineKey(KEPT_COLOUR, 1.5, "Buses that stay as they are"),
      content.fixed.length > 0 && lineKey(track, 4, "Rail, tram or ferry"),
      discKey("#fff", INK, 5, "Stop"),
      remark("Choose a route to see its stops and loads."),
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

function demandLayer({ zones, modelled, city }) {
  const flows = polylines(zones.flows);
  const [mostTrips, mostFlow] = [largest(zones.trips), largest(zones.flows.trips)];
  const widest = Math.min(14, 2 + Math.min(innerWidth, innerHeight) / 4 / Math.sqrt(zones.ids.length));
  const radius = (trips) => widest * Math.sqrt(trips / mostTrips);
  const width = (trips) => Math.max(0.6, (WIDEST_FLOW * trips) / mostFlow);
  return {
    name: "Demand",
    title: "Trips an hour",
    over(sheet) {
      for (const zone of [...zones.ids.keys()].filter((each) => zones.trips[each] > 0)) {
        const [path, trips] = [sheet.place(zones.xy, zone), zones.trips[zone]];
        const text = [
          `${city ? "Zone" : "Stop"} ${zones.ids[zone]}`,
          `${brief(trips)} trips an hour begin here`,
        ];
        sheet.disc(path, radius(trips), DEMAND_FILL, DEMAND_RIM, 0.6);
        sheet.targets.push({ path, reach: radius(trips), text });
      }
      flows.forEach((flow, i) => {
        const [path, trips] = [sheet.pixels(flow.points), zones.flows.trips[i]];
        sheet.stroke([path], FLOW_COLOUR, width(trips));
        sheet.targets.unshift({
          path,
          reach: width(trips) / 2,
          text: [`${brief(trips)} trips an hour`, "Both ways"],
        });
      });
    },
    legend: () => [
      scaleSteps(mostTrips, 2).map((trips) =>
        discKey(DEMAND_FILL, DEMAND_RIM, radius(trips), `${brief(trips)} begin here`),
      ),
      scaleSteps(mostFlow, 2).map((trips) =>
        lineKey(FLOW_COLOUR, width(trips), `${brief(trips)} between two areas`),
      ),
      remark(
        `Lines show the ${flows.length} largest flows.${modelled ? " Demand is modelled, not observed." : ""}`,
      ),
    ],
  };
}

function gainLayer(content, { gains, lines }) {
  const { zones, gainClasses } = content;
  const rings = zones.ids.map(() => []);
  polylines(zones.rings).forEach((ring, i) => rings[zones.rings.zones[i]].push(ring));
  return {
    name: "Gain and loss",
    title: "Trip time against today",
    under(sheet) {
      gains.forEach((gain, zone) => {
        if (gain === null) return;
        const area = pathOf(sheet.visible(rings[zone]));
        const [, colour] = gainClasses.find(([bound]) => bound === null || gain <= bound);
        Object.assign(sheet.pen, { fillStyle: colour, strokeStyle: "#ffffff70", lineWidth: 0.6 });
        sheet.pen.fill(area, "evenodd");
        sheet.pen.stroke(area);
        const change = `${number(Math.abs(gain), 1)} min ${gain < 0 ? "slower" : "quicker"} than today`;
        sheet.targets.push({
          area,
          text: [change, `Zone ${zones.ids[zone]}, ${number(zones.residents[zone])} residents`],
        });
      });
      sheet.pen.globalAlpha = 0.4; // so that the streets do not hide the zones
    },
    over: (sheet) => sheet.stroke(centreLines(sheet, content, lines), "#39444f", sheet.sized(0.8, 2.2)),
    legend: () => [
      gainClasses.map(([, colour, label]) => lineKey(colour, 13, label)).reverse(),
      lineKey("#39444f", 1.5, "Planned routes"),
      remark("The average trip from each zone, door to door."),
    ],
  };
}
